"""The many ways in which people type each symbol, and the one that the grammar knows."""

GREEK = frozenset(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi rho varrho sigma tau upsilon phi varphi chi psi omega ell Gamma Delta Theta Lambda Xi Pi "
    "Sigma Upsilon Phi Psi Omega".split()
)
UNICODE = {
    "∂": r"\partial", "∫": r"\int", "∬": r"\iint", "∞": r"\infty", "·": r"\cdot", "⋅": r"\cdot",
    "×": r"\times", "≤": r"\le", "≥": r"\ge", "⩽": r"\le", "⩾": r"\ge", "≠": r"\ne",
    "≈": r"\approx", "≡": r"\equiv", "−": "-", "–": "-", "′": "'", "’": "'", "²": "^2",
    "³": "^3", "₀": "_0", "₁": "_1", "₂": "_2",
    "∈": r"\in", "∀": r"\forall", "∑": r"\sum", "∏": r"\prod", "→": r"\to",
    "∧": r"\wedge", "∨": r"\vee", "∗": "*", "…": r"\dots", "⋯": r"\dots", "√": r"\sqrt",
    "∣": r"\mid", "∼": r"\sim", "±": r"\pm", "⇒": r"\implies", "\u00a0": "~",
}  # fmt: skip


def _spelt(
    kind: str, marks: dict[str, str] | None = None, **words: str
) -> dict[str, tuple[str, str]]:
    """Each way of typing a symbol of this kind, with the mark or the word that it is known by."""
    spellings = marks or words
    return {typed: (kind, text) for text, some in spellings.items() for typed in some.split()}


SYMBOLS = {
    **_spelt("relation", {
        "=": "=", ":=": r"\coloneqq \coloneq \defeq", "=:": r"\eqqcolon",
        "==": r"\equiv \triangleq \doteq", "!=": r"\ne \neq",
        "<": r"< \lt", ">": r"> \gt",
        "<=": r"\le \leq \leqslant \leqq", ">=": r"\ge \geq \geqslant \geqq",
        "~": r"\approx \simeq \cong \fallingdotseq \approxeq",
        "->": r"\to \rightarrow \longrightarrow \downarrow \uparrow \searrow \nearrow",
        "in": r"\in", "sim": r"\sim", "propto": r"\propto",
    }),
    **_spelt("open", {
        "(": "(", "[": r"[ \lbrack", "{": r"\{ \lbrace", "floor": r"\lfloor", "ceiling": r"\lceil",
        "|": r"\lvert",
    }),
    **_spelt("close", {
        ")": ")", "]": r"] \rbrack", "}": r"\} \rbrace", "floor": r"\rfloor", "ceiling": r"\rceil",
        "|": r"\rvert",
    }),
    **_spelt("sign", {"+": "+", "-": "-"}),
    **_spelt("comma", {",": ",", ";": ";", ":": r": \colon", "and": r"\cap"}),
    **_spelt("stop", {".": "."}),
    **_spelt("words", {"for all": r"\forall"}),
    **_spelt("implies", implies=r"\Rightarrow \implies \Longrightarrow \therefore",
             iff=r"\Leftrightarrow \iff \Longleftrightarrow"),
    **_spelt("times", times=r"\cdot \times \centerdot"),
    **_spelt("over", over=r"/ \div"),
    **_spelt("wedge", min=r"\wedge \land", max=r"\vee \lor"),
    **_spelt("bar", bar=r"| \vert", given=r"\mid \given"),
    **_spelt("star", star=r"* \ast \star"),
    **_spelt("prime", prime=r"' \prime"),
    **_spelt("factorial", factorial="!"),
    **_spelt("percent", percent=r"\%"),
    **_spelt("dots", dots=r"\dots \cdots \ldots \hdots \dotsb \dotsc \dotsm"),
    **_spelt("infinity", infinity=r"\infty"),
    **_spelt("partial", partial=r"\partial"),
    **_spelt("integral", integral=r"\int \intop"),
    **_spelt("series", sum=r"\sum", product=r"\prod"),
    **_spelt("limit", limit=r"\lim"),
    **_spelt("fraction", fraction=r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac"),
    **_spelt("binomial", binomial=r"\binom \dbinom \tbinom"),
    **_spelt("infix", fraction=r"\over", binomial=r"\choose"),
    **_spelt("root", root=r"\sqrt"),
    **_spelt("accent", bar=r"\bar \overline \widebar", hat=r"\hat \widehat",
             tilde=r"\tilde \widetilde", dot=r"\dot", check=r"\check", under=r"\underline"),
    **_spelt("script", below="_", above="^"),
    **_spelt("brace", open="{", close="}"),
    **_spelt("gap", small=r"~ \; \: \> \thickspace \medspace \enspace", thin=r"\, \thinspace",
             wide=r"\quad \qquad \hfill", column="&", row="\\\\"),
    "\\ ": ("gap", "small"),
}  # fmt: skip

FUNCTIONS = frozenset(
    "exp ln log min max inf sup sin cos tan sinh cosh tanh arctan erf erfc".split()
)
OPERATORS = {
    "Var": "Var", "var": "Var", "VAR": "Var", "Cov": "Cov", "cov": "Cov", "COV": "Cov",
    "Corr": "Corr", "corr": "Corr", "SD": "SD", "Pr": "Pr", "Prob": "Pr", "prob": "Pr",
}  # fmt: skip
"""The operators on random variables that are words."""

TYPED_BARE = ("Corr", "Prob", "Var", "Cov", "var", "cov", "exp", "log", "min", "max", "ln", "Pr")
"""The words that people often type as plain letters."""

IDLE = frozenset(
    r"\! \/ \limits \nolimits \displaystyle \textstyle \scriptstyle \allowbreak \tiny \small "
    r"\footnotesize \scriptsize \normalsize \large \Large \LARGE \huge \boxed \ensuremath \mathop "
    r"\lefteqn \mathrel \mathbin \smash \mathstrut \strut \negthinspace \relax \mathnormal \$ "
    r"\big \Big \bigg \Bigg \bigl \Bigl \biggl \Biggl \bigr \Bigr \biggr \Biggr \it \cal".split()
)
IDLE_WITH_AN_ARGUMENT = frozenset(
    r"\color \textcolor \colorbox \phantom \hphantom \vphantom \vspace \label".split()
)
TEXT_FONTS = frozenset(
    r"\text \textrm \textit \textbf \textsf \textnormal \mbox \hbox \emph".split()
)
FONTS = {
    **dict.fromkeys(r"\mathrm \mathsf \operatorname \mathtt".split(), "upright"),
    **dict.fromkeys(r"\mathbb \mathbbm \mathds \Bbb".split(), "double"),
    **dict.fromkeys(r"\mathbf \bm \boldsymbol \pmb \vec".split(), "bold"),
    **dict.fromkeys(r"\mathcal \mathscr \mathfrak".split(), "cal"),
    r"\mathit": "",
}
USUAL_MACROS = {
    r"\E": ("E", "double"), r"\P": ("P", "double"), r"\V": ("V", "double"),
    r"\R": ("R", "double"), r"\N": ("N", "double"), r"\Z": ("Z", "double"),
    r"\d": ("d", "upright"), r"\dd": ("d", "upright"),
}  # fmt: skip
"""What these mean in a manuscript whose own macros are missing."""

OUT_OF_SCOPE = {
    **dict.fromkeys(r"\top \intercal \det \otimes \vdots \nabla".split(), "vectors and matrices"),
    **dict.fromkeys(r"\bigcap \bigcup \cup \subset \subseteq \setminus \emptyset".split(), "sets"),
    **dict.fromkeys(r"\limsup \liminf \arg \argmin \argmax".split(), "suprema"),
    **dict.fromkeys(r"\pm \mp".split(), "statements with two signs"),
}

CONDITION_WORDS = (
    r"for(?: all| any| every| each)?|if(?: and only if)?|iff|when|whenever|provided(?: that)?"
    r"|as long as|subject to|such that|s\.t\."
)
GLOSS_WORDS = r"where|with|in which"
JOINING_WORDS = r"and|or|then|so|hence|thus|therefore|i\.e\.|that is|while|respectively"
REMARK_WORDS = r"\(|(?:by|using|from|see|since|because|as|integrat\w+|Fubini|a\.s)\b"
OTHERWISE_WORDS = r"otherwise|else(?:where)?|o\.w\.?"
