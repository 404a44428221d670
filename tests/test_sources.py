"""From a manuscript's files to its displays and prose, with their places, numbers and scopes."""

import gzip
import io
import json
import random
import sys
import tarfile
import zipfile
from contextlib import suppress

import pytest

from symbolic import InputError, verify
from symbolic.cli.main import main
from symbolic.manuscript.sources import folders, manuscript_in

PROJECT = {
    "main.tex": r"""\documentclass{article}
\usepackage{amsmath, shorthand}
\begin{document}
\begin{equation} F(t) + \Fb(t) = 1 \end{equation}
\input{parts/model}
\[ a + a = 2a \]
\end{document}""",
    "shorthand.sty": r"""\newcommand{\Fb}{\bar F}
\newcommand{\eq}[1]{%
  \begin{align}#1\end{align}}""",
    "parts/model.tex": "\\eq{ F(t) + \\Fb(t) = 2 \\\\\n  b + b = 2b }",
}
IN_PROJECT = [
    ("main.tex", 4, "1", "proved"),
    ("parts/model.tex", 1, "2", "refuted"),
    ("parts/model.tex", 2, "3", "proved"),
    ("main.tex", 6, None, "proved"),
]


def save(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder / next(iter(files))


def pack(path, files):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return path
    with tarfile.open(path, "w:gz") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return path


@pytest.fixture
def read(tmp_path):
    def of(text, name="main.tex", **others):
        return manuscript_in(save(tmp_path, {name: text, **others}))

    return of


def formulas(manuscript):
    assert not manuscript.unread
    assert not any(display.fault for display in manuscript.displays)
    return ["".join(display.latex.split()) for display in manuscript.displays]


def placed(audit):
    return [(claim.file, claim.line, claim.number, claim.verdict) for claim in audit]


def test_a_project_from_its_main_file_or_its_folder(tmp_path, capsys):
    path = save(tmp_path, PROJECT)
    assert placed(verify(path)) == placed(verify(tmp_path)) == IN_PROJECT
    second = verify(path).claims[1].as_json()
    assert (second["file"], second["number"]) == ("parts/model.tex", "2")
    assert main(["verify", str(path)]) == 1
    assert "parts/model.tex:1" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["paper.zip", "paper.tar.gz", "2401.00001v1"])
@pytest.mark.parametrize("top", ["", "./", "paper/"])
def test_a_project_in_an_archive(name, top, tmp_path):
    files = {top + name: text for name, text in PROJECT.items()}
    files["__MACOSX/._main.tex"] = r"\documentclass{article}"
    files[top + "figure.tex"] = r"\documentclass{standalone}"
    assert placed(verify(pack(tmp_path / name, files))) == IN_PROJECT


def test_one_gzipped_file(tmp_path):
    (tmp_path / "2401.00001.gz").write_bytes(gzip.compress(rb"\def\a{b} \[ \a = c \]"))
    assert formulas(manuscript_in(tmp_path / "2401.00001.gz")) == ["b=c"]


def test_the_main_file_is_not_guessed(tmp_path):
    whole = r"\documentclass{article} \begin{document} \[ a = %s \] \end{document}"
    save(tmp_path, {"one.tex": whole.replace("%s", "1"), "two.tex": whole.replace("%s", "2")})
    with pytest.raises(InputError, match=r"one\.tex, two\.tex"):
        manuscript_in(tmp_path)
    save(tmp_path, {"main.tex": whole.replace("%s", "3")})
    assert formulas(manuscript_in(tmp_path)) == ["a=3"]


@pytest.mark.parametrize(
    "use",
    [
        r"\input{parts/one}",
        r"\input parts/one.tex ",
        r"\include{parts/one}",
        r"\subfile{parts/one}",
        r"\import{parts/}{one}",
        r"\def\part@{parts} \newcommand{\load}[1]{\input{\part@/#1}} \load{one}",
    ],
)
def test_included_files_are_read_in_order(use, read):
    one = r"\documentclass[../main]{subfiles} \begin{document} \[b=1\] \input{two} \end{document}"
    text = rf"\documentclass{{article}} \begin{{document}} \[a=1\] {use} \[d=1\] \end{{document}}"
    found = read(text, **{"parts/one.tex": one, "parts/two.tex": r"\[c=1\] \endinput \[x=1\]"})
    assert formulas(found) == ["a=1", "b=1", "c=1", "d=1"]
    positions = [display.position for display in found.displays]
    assert positions == sorted(set(positions))


@pytest.mark.parametrize("start", ["", r"\documentclass[book.tex]{subfiles} \begin{document}"])
def test_a_chapter_borrows_the_macros_of_its_book(start, read):
    book = r"\documentclass{book} \def\a{b} \input{contents} % \input{other}"
    others = {"book.tex": book + "\n\\include{one}", "contents.tex": r"\begin{document} \[x=1\]"}
    assert formulas(read(start + r"\[ \a = 1 \]", "one.tex", **others)) == ["b=1"]


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (r"\input{../other}", "outside"),
        (r"\input{TOP/other.tex}", "outside"),
        (r"\import{../}{other}", "outside"),
        (r"\usepackage{../other}", "outside"),
        (r"\input{link}", "link"),
        (r"\input{linked/other}", "link"),
        (r"\input{absent}", "not among"),
        (r"\input{main}", "includes itself"),
    ],
)
def test_a_file_that_is_not_followed_is_counted(use, cause, tmp_path):
    text = use.replace("TOP", str(tmp_path))
    path = save(tmp_path, {"own/main.tex": text, "other.tex": r"\[a=1\]", "other.sty": ""})
    (tmp_path / "own/link.tex").symlink_to(tmp_path / "other.tex")
    (tmp_path / "own/linked").symlink_to(tmp_path)
    found = manuscript_in(path)
    assert not found.displays
    assert [cause in place.fault for place in found.unread] == [True]


def test_limits_on_files_and_archives(tmp_path, monkeypatch):
    chain = {f"f{n}.tex": rf"\input{{f{n + 1}}}" for n in range(30)}
    with pytest.raises(InputError, match="within one another"):
        manuscript_in(save(tmp_path, chain))
    with pytest.raises(InputError, match="1000 included files"):
        manuscript_in(save(tmp_path, {"a.tex": r"\input{b}" * 1001, "b.tex": ""}))
    monkeypatch.setattr(folders, "MAX_UNPACKED_MEGABYTES", 1)
    monkeypatch.setattr(folders, "MAX_FILES", 10)
    for name in ("a.zip", "a.tgz"):
        with pytest.raises(InputError, match="unpacks past"):
            manuscript_in(pack(tmp_path / name, {"a.tex": "a" * 1_100_000}))
        with pytest.raises(InputError, match="10 files"):
            manuscript_in(pack(tmp_path / name, chain))
        with pytest.raises(InputError, match="no manuscript"):
            manuscript_in(pack(tmp_path / name, {"../a.tex": r"\[a=1\]"}))
        (tmp_path / name).write_bytes(pack(tmp_path / name, PROJECT).read_bytes()[:150])
        with pytest.raises(InputError, match="damaged"):
            manuscript_in(tmp_path / name)


def test_a_pdf_gets_advice(read, tmp_path):
    with pytest.raises(InputError, match="convert it to Markdown"):
        read("%PDF-1.5", "paper.pdf")
    with pytest.raises(InputError, match="convert it to Markdown"):
        manuscript_in(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        r"\newcommand{\eq}[1]{\begin{align}#1\end{align}} \eq{a = b}",
        r"\def\eq#1{$$#1$$} \def\eqq#1#2{\eq{#1 = #2}} \eqq a{b}",
        r"\newenvironment{eq}{\equation}{\endequation} \begin{eq} a = b \end{eq}",
        "\\newenvironment{eq}[1]%\n{\\[ #1 =}\n{\\]} \\begin{eq}{a} b \\end{eq}",
        r"\NewEnviron{eq}{\begin{align}\BODY\end{align}} \begin{eq} a = b \end{eq}",
        r"\NewDocumentCommand{\eq}{O{a} m}{\[ #1 = #2 \]} \eq{b}",
        r"\def\be{\begin{equation}} \let\go\be \def\ee{\end{equation}} \go a = b \ee",
        r"\begin{empheq}[box=\fbox]{align} a = b \end{empheq}",
        r"\begin{alignat*}{2} a = b \end{alignat*}",
        r"\begin{center} $a = b$ \end{center}",
        r"\eq{a = b}",
        r"\newcommand{\drop}[1]{} \drop{\[ x = y \]} \[ a = b \]",
        r"\newif\iflong \iflong \ifx\a\b \fi \[ x = y \] \else \[ a = b \] \fi",
        r"\newif\iflong \longtrue \iflong \[ a = b \] \else \[ x = y \] \fi",
        r"\excludecomment{old} \begin{old} \[ x = y \] \end{old} \[ a = b \]",
        r"\opt{short}{\excludecomment{old}} \begin{old} \[ a = b \] \end{old}",
        r"\def\x{\ifmmode a\else $a$\fi} \def\y{\ensuremath{b}\xspace} \[ \x = \y \]",
        r"\def\x#1{\def\x@{#1}\@ifnextchar{_}{c}{\x@}} \[ \x{a} = b \]",
        r"\[ {\small \begin{array}{ll} a = b \end{array} } \]",
        r"\begin{pycode} print('$$ x = y $$') \end{pycode} \[ a = b \]",
    ],
)
def test_ways_to_set_a_display(text, read):
    assert formulas(read(text)) == ["a=b"]


def test_a_display_macro_whose_definition_is_lost(read):
    assert formulas(read(r"\eq{a \to b}")) == [r"a\tob"]


def test_a_class_gives_its_macros_but_not_its_typesetting(read):
    own = r"""\def\section{\@startsection{section}} \def\[{\relax\ifmmode\else$$\fi} \def\R{F}
\renewenvironment{equation}{$$}{\eqno(1)$$} \def\bar#1{\@accent{#1}} \def\odd#1\@nil{$$}"""
    text = r"\documentclass{own} \begin{document} \section{A} \begin{equation} \bar\R = 1"
    found = read(text + r"\end{equation}", **{"own.cls": own})
    assert formulas(found) == [r"\barF=1"]
    assert (found.displays[0].number, found.displays[0].scope) == ("1", (1,))


@pytest.mark.parametrize("loop", [r"\def\a{\a}", r"\def\a{\a\a}", r"\def\a{x\b} \def\b{\a}"])
def test_a_macro_without_end_spoils_only_its_own_place(loop, read):
    found = read(loop + r" \a, \[ \a = 1 \] and \[ b = 1 \]")
    assert "without end" in found.unread[0].fault and "without end" in found.displays[0].fault
    assert found.displays[1].fault is None


def test_a_display_that_is_never_closed_does_not_hide_the_next(read):
    found = read("$$ a = 1\n\nAnd so we have\n$$ b = 1 $$\n\\[ c = 1 \\[ d = 1 \\]")
    assert [bool(display.fault) for display in found.displays] == [True, False, True, False]


# The numbers are those that pdflatex prints for these texts.
NUMBERED = [
    (
        "article",
        r"""\begin{equation} a=1 \end{equation} \[ b=1 \]
\begin{align} c&=1 \\ d&=1 \nonumber \\ e&=1 \tag{*} \\ f&=1 \notag \\ &=2 \end{align}
\begin{equation*} g=1 \end{equation*}
\begin{equation} \begin{aligned} h&=1 \\ i&=1 \end{aligned} \end{equation}
\begin{multline} j=1 \\ +2 \end{multline}
\begin{subequations} \begin{gather} k=1 \\ l=1 \end{gather} \end{subequations}
\begin{align*} m&=1 \stepcounter{equation}\tag{\theequation} \end{align*}
\begin{eqnarray} n&=&\begin{cases} 1 \\ 2 \end{cases} \\ o&=&1 \end{eqnarray}""",
        ["1", None, "2", None, "*", "3", None, "4", "4", "5", "6a", "6b", "7", "8", "9"],
    ),
    (
        "article",
        r"""\numberwithin{equation}{section} \section{A} \E \section{B} \subsection{C} \E
\section*{D} \E \appendix \section{E} \E
\setcounter{equation}{6} \renewcommand{\theequation}{S\Roman{equation}} \E""",
        ["1.1", "2.1", "2.2", "A.1", "SVII"],
    ),
    ("book", r"\E \chapter{A} \section{B} \E \E \chapter{C} \E", ["1", "1.1", "1.2", "2.1"]),
]


def document(kind, body):
    preamble = r"\usepackage{amsmath} \def\E{\begin{equation} a=1 \end{equation}}"
    return rf"\documentclass{{{kind}}} {preamble} \begin{{document}} {body} \end{{document}}"


@pytest.mark.parametrize(("kind", "body", "numbers"), NUMBERED)
def test_numbers(kind, body, numbers, read):
    assert [display.number for display in read(document(kind, body)).displays] == numbers


@pytest.mark.parametrize(
    "cases",
    [
        r"\begin{cases} 0 & t < 1 \\ t & t > 1 \end{cases}",
        r"\begin{dcases} 0 & t < 1 \\ t & t > 1 \end{dcases}",
        r"\left\{ \begin{array}{ll} 0 & t < 1 \\ t & t > 1 \end{array} \right.",
        r"\left\{ \begin{matrix} 0 & t < 1 \\ t & t > 1 \end{matrix} \right.",
    ],
)
def test_cases_stay_whole(cases, read):
    found = read(rf"\begin{{align}} a &= {cases} \\ b &= 1 \end{{align}}")
    assert formulas(found) == [r"a&=\begin{cases}0&t<1\\t&t>1\end{cases}", "b&=1"]


def test_a_matrix_stays_whole(read):
    matrix = r"\left(\begin{array}{c}1\\2\end{array}\right)"
    assert formulas(read(rf"\[ a = {matrix} \]")) == [f"a={matrix}"]


def test_prose_in_latex(read):
    found = read(
        r"""\documentclass{article} \def\rate{\ensuremath{\lambda}} \def\Fb{\bar F}
\begin{document} \section{Model}
The \emph{rate}~is \rate, % not this
% nor this
and \(\Fb\) costs \$5: \[ a = 1 \] where $a > 0$.
\begin{itemize} \item[$T$] the age \end{itemize}
\begin{tabular}{ll} $f$ & density \\ \hline
$m$ & mean \end{tabular}"""
    )
    assert [(prose.line, prose.kind, prose.text) for prose in found.prose] == [
        (2, "heading", "Model"),
        (3, "paragraph", r"The rate is $\lambda$, and $\bar F$ costs \$5:"),
        (5, "paragraph", "where $a > 0$."),
        (6, "item", "$T$ the age"),
        (7, "row", "$f$ & density"),
        (8, "row", "$m$ & mean"),
    ]
    assert found.prose[1].position < found.displays[0].position < found.prose[2].position


def test_prose_in_markdown(read):
    found = read(
        r"""---
header-includes: \newcommand{\Fb}{\bar F}
---
# Model {#model}
It costs $5 or $6, and **has** \(\Fb\) `code`. <!-- not this -->

```{r}
x$y <- z$w
```
- $T$: the age

| Symbol | Meaning |
|---|---|
| $|x|$ | size |
""",
        "a.Rmd",
    )
    assert [(prose.line, prose.kind, prose.text) for prose in found.prose] == [
        (4, "heading", "Model"),
        (5, "paragraph", r"It costs \$5 or \$6, and has $\bar F$ ."),
        (10, "item", "$T$: the age"),
        (12, "row", "Symbol & Meaning"),
        (14, "row", "$|x|$ & size"),
    ]


SCOPED = {
    "a.tex": r"""\newtheorem{bsp}{Beispiel} \section{A} $$a=1$$
\begin{bsp} $$b=1$$ \begin{enumerate} \item $$c=1$$ \item $$d=1$$ \end{enumerate} \end{bsp}
\begin{solution} $$e=1$$ \end{solution} $$f=1$$ \subsection{B} $$g=1$$ \section{C} $$h=1$$""",
    "a.md": "# A\n$$a=1$$\n\n**Example 3.1.** $$b=1$$\n\n1. $$c=1$$\n2. $$d=1$$\n\n"
    "**Solution.** $$e=1$$\n\n***\n$$f=1$$\n## B\n$$g=1$$\n\nC\n===\n$$h=1$$",
    "a.qmd": "# A\n$$a=1$$\n\n::: {#exm-one}\n$$b=1$$\n\n- $$c=1$$\n- $$d=1$$\n:::\n"
    "::: {.solution}\n$$e=1$$\n:::\n$$f=1$$\n## B\n$$g=1$$\n# C\n$$h=1$$",
}


@pytest.mark.parametrize("name", SCOPED)
def test_scopes(name, read):
    scopes = [display.scope for display in read(SCOPED[name], name).displays]
    assert scopes == [(1,), (1, 2), (1, 2, 3), (1, 2, 4), (1, 2), (1,), (1, 5), (6,)]


def test_a_proof_that_names_its_theorem(read):
    found = read(
        r"""\begin{theorem} \label{first} $$a=1$$ \end{theorem} \begin{lemma} $$b=1$$ \end{lemma}
\begin{proof}[Proof of Theorem~\ref{first}] $$c=1$$ \end{proof}"""
    )
    assert [display.scope for display in found.displays] == [(1,), (2,), (1,)]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("$$ a = b $$ {#eq-one}", "eq-one"),
        ("\\begin{equation} a = b (\\#eq:one) \\end{equation}", "eq:one"),
        ("$$\\begin{equation} a = b \\label{one} \\end{equation}$$", "one"),
        ("```{math}\n:label: one\na = b\n```", "one"),
        ("```{note}\n$$ a = b $$\n```", None),
        ("> $$\n> a = b\n> $$", None),
        ("See \\[3\\].\n\n$a = b$\n", None),
        ("{{< include part.md >}}", None),
        ("```{r child = 'part.md'}\n```", None),
    ],
)
def test_markdown_dialects(text, label, read):
    found = read(text, "a.qmd", **{"part.md": "$$ a = b $$"})
    assert formulas(found) == ["a=b"]
    assert (found.displays[0].label, found.displays[0].number) == (label, label and "1")


def test_restructured_text(read):
    text = """Title
=====

The mean :math:`m` is finite::

    .. math:: x = y

.. math:: a = 1

.. note::

   .. math::
      :label: two

      b &= 1 \\\\
        &= 2

      c = 1

.. A comment
   .. math:: x = y

.. include:: part.rst
"""
    found = read(text, "a.rst", **{"part.rst": ".. math::\n   d = 1"})
    assert formulas(found) == ["a=1", r"b&=1\\&=2", "c=1", "d=1"]
    assert [(d.line, d.label) for d in found.displays] == [
        (8, None),
        (15, "two"),
        (18, None),
        (2, None),
    ]
    assert [prose.text for prose in found.prose] == ["Title", "The mean $m$ is finite:"]


def test_a_notebook_keeps_its_macros_from_cell_to_cell(read):
    sources = [r"$\newcommand{\a}{b}$", r"$$ \a = 1 $$"]
    cells = [{"cell_type": "markdown", "source": source} for source in sources]
    assert formulas(read(json.dumps({"cells": cells}), "a.ipynb")) == ["b=1"]


def test_word(tmp_path):
    pypandoc = pytest.importorskip("pypandoc")
    text = "# Model\n\nThe mean [a] is $m$.\n\n$$\\int_0^\\infty \\bar F(t) dt = m$$\n\n$$m = 2m$$"
    pypandoc.convert_text(text, "docx", "markdown", outputfile=tmp_path / "a.docx")
    assert [claim.verdict for claim in verify(tmp_path / "a.docx")] == ["proved", "refuted"]
    assert manuscript_in(tmp_path / "a.docx").prose[1].text == "The mean [a] is $m$."


def test_a_mathtype_equation_is_counted(tmp_path):
    pypandoc = pytest.importorskip("pypandoc")
    pypandoc.convert_text("Text", "docx", "markdown", outputfile=tmp_path / "a.docx")
    with zipfile.ZipFile(tmp_path / "a.docx") as word:
        files = {name: word.read(name) for name in word.namelist()}
    embedded = b'<w:r><w:object><o:OLEObject ProgID="Equation.DSMT4"/></w:object></w:r></w:p>'
    files["word/document.xml"] = files["word/document.xml"].replace(b"</w:p>", embedded, 1)
    path = pack(tmp_path / "b.zip", files).rename(tmp_path / "b.docx")
    assert ["MathType" in place.fault for place in manuscript_in(path).unread] == [True]


def test_word_without_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    path = pack(tmp_path / "a.zip", {"word/document.xml": ""}).rename(tmp_path / "a.docx")
    with pytest.raises(InputError, match="pip install pypandoc_binary"):
        manuscript_in(path)


@pytest.mark.parametrize("name", ["a.tex", "a.md", "a.rst"])
def test_shuffled_markup_is_read_or_refused(name, read):
    texts = [*PROJECT.values(), *SCOPED.values(), *(body for _, body, _ in NUMBERED)]
    pieces = (
        " ".join(texts).split(" ") + r"{ } $ \ \def\a \a \iffalse \else \fi ``` | .. ::".split()
    )
    chance = random.Random(1)
    for _ in range(100):
        with suppress(InputError):
            found = read(" ".join(chance.choices(pieces, k=30)), name)
            positions = [block.position for block in found.displays + found.prose + found.unread]
            assert len(positions) == len(set(positions))
