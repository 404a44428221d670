"""The words in which authors speak of laws, as patterns."""

from symbolic.manuscript.declarations.meanings import Role

_FUNCTION = r"(?: functions?)?"
# A longer name comes before a shorter one that it starts with.
ROLES = {
    Role.CUMULATIVE_HAZARD: r"(?:cumulative|integrated) (?:hazard|failure rate)(?: rate)?"
    + _FUNCTION,
    Role.RESIDUAL_LIFE: rf"mean (?:residual|remaining) life(?:time)?{_FUNCTION}|MRL",
    Role.GENERATING: r"moment.generating function|mgf",
    Role.QUANTILE: r"quantile function",
    Role.RENEWAL: r"renewal function|expected number of renewals",
    Role.RENEWAL_DENSITY: rf"renewal density{_FUNCTION}",
    Role.DENSITY: rf"(?:probability )?(?:densit(?:y|ies)|mass(?= f)){_FUNCTION}|p\.?[dm]\.?f\.?s?",
    Role.DISTRIBUTION: rf"(?:cumulative |probability )?distributions?{_FUNCTION}|c\.?d\.?f\.?s?",
    Role.SURVIVAL: rf"(?:survival|survivor|reliability){_FUNCTION}|s\.?f",
    Role.HAZARD: r"(?:hazard|failure rate|force of mortality|(?:failure )?intensity)s?(?: rates?)?"
    + _FUNCTION,
    Role.VARIANCE: r"variances?",
    Role.DEVIATION: r"standard deviations?",
    Role.MEAN: r"(?:means?|expectations?|expected(?= value| life))"
    r"(?: values?| life(?:time)?| time to failure| lead time)?|MTTF",
}
ROLE = rf"(?:{'|'.join(ROLES.values())})(?![A-Za-z-])"
TRAITS = (
    "continuous|common|finite|general|arbitrary|corresponding|associated|lifetime|life|time|same"
    "|instantaneous|increasing|decreasing|positive|smooth|differentiable|known|respective|failure"
    "|strictly|monoton\\w+|non-?decreasing|non-?increasing|baseline"
)
FAMILIES = {
    "exponential": r"exponential(?:ly)?|exp|constant (?:failure|hazard) rate|memoryless",
    "weibull": r"weibull|weib?", "erlang": "erlang", "gamma": r"gamma|ga",
    "lognormal": r"log-?normal(?:ly)?|ln", "uniform": r"uniform(?:ly)?|unif|u",
    "normal": r"normal(?:ly)?|gaussian|n", "gompertz": "gompertz",
    "poisson": r"pois(?:son)?|poi", "binomial": r"bin(?:omial)?",
}  # fmt: skip
_OTHER_LAWS = (
    r"bernoulli|geometric(?:ally)?|pareto|lomax|rayleigh|beta|(?:log-?)?logistic|gumbel|makeham"
    r"|chi-squared?|cauchy|triangular|phase-type|memoryless|deterministic|degenerate|burr"
    r"|hyper\w*exponential"
)
FAMILY = (
    r"\b(?:exponential(?:ly)?|weibull|erlang|gamma|log-?normal(?:ly)?|uniform(?:ly)?"
    r"|normal(?:ly(?= dist)|(?= (?:dist|random|law|dens|with|var)|[,.]|$))"
    rf"|gaussian|gompertz|poisson|binomial|constant (?:failure|hazard) rate|{_OTHER_LAWS})\b"
    r"(?! (?:functions?|integrals?|series|sums?|theorem|convergen\w+|in <|process\w*|coefficients?"
    r"|one\b|sequences?|terms?|factors?|operat\w+|conditions?|expansion|transformation|(?:in|de)creas\w+|grow\w+"
    r"|decay\w*|bound\w*))"
)
PARAMETERS = {
    "shape": r"shapes?|order|stages", "scale": r"scales?|characteristic life",
    "rate": r"rates?|intensity", "mean": r"means?", "variance": r"variances?",
    "sd": r"standard deviations?", "median": "median",
}  # fmt: skip
NOUNS = {
    "life": r"life ?times?|life|lives|failure times?|times? to failure|MTTF",
    "lead time": r"lead[- ]?times?|delivery times?",
    "": r"(?:repair|service|delay|waiting|arrival|processing|down) ?times?|demands?|loss(?:es)?"
    r"|(?:job|mission|working|inter-?arrival|idle|set-?up) (?:times?|durations?|lengths?)",
}
NOUN = "|".join(NOUNS.values())
LINK = r"(?: (?:is|are|be|denotes?|represents?|for|&|-{1,3}|[—–]|as)|[:,])?"
