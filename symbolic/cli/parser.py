"""The commands and their flags. Nothing heavy is imported here, so help answers at once."""

import argparse
from typing import Any, NoReturn

_EXAMPLES = {
    "derive": "derive park-sun --lifetime 'erlang(shape=n, rate=lambda)' --quantity U,p1",
    "evaluate": "evaluate park-sun --order-time 400 --replacement-time 700",
    "solve": "solve park-sun --cost holding=4 --digits 30",
    "compare": "compare --lifetime 'weibull(beta=3, eta=90)' --cost preventive=1 --cost failure=5",
    "models": "models",
    "verify": "verify park-sun --report audit.html",
    "check": r"check '\int_0^\infty \bar F(t)\,dt = m'",
    "simulate": "simulate park-sun --cycles 100000 --seed 1",
    "plot": "plot park-sun --output figure.pdf",
    "sweep": "sweep park-sun --vary holding=5:30:6 --format markdown",
    "batch": "batch table.csv --jobs 2 --output solved.csv",
    "benchmark": "benchmark --digits 30 --output suite.json --output suite.csv",
    "grade": "grade suite.json answers.csv",
}
_STATUS = """exit status:
  0 done; 1 a claim fails and has no correction on record; 2 bad input;
  3 no claim fails, but one is undecided, only tested, or unread"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sparesym: {message}; see {self.prog} --help\n")


def build_parser() -> argparse.ArgumentParser:
    plain: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    examples = "\n".join(f"  sparesym {example}" for example in _EXAMPLES.values())
    parser = _Parser(
        prog="sparesym",
        description="Proofs, closed forms and certified optima for spare-ordering policies.",
        epilog=f"examples:\n{examples}\n\n{_STATUS}",
        **plain,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, purpose: str, *groups: Any) -> None:
        epilog = f"example:\n  sparesym {_EXAMPLES[name]}"
        subparser = commands.add_parser(
            name, help=purpose, description=purpose, epilog=epilog, **plain
        )
        for group in groups:
            group(subparser)

    command(
        "derive",
        "write closed-form formulas, or export them as code",
        _add_scenario,
        _add_decisions,
        _add_derive,
    )
    command(
        "evaluate",
        "give every quantity at chosen times",
        _add_scenario,
        _add_decisions,
        _add_digits,
        _add_json,
    )
    command(
        "solve",
        "find the best policy and its times",
        _add_scenario,
        _add_digits,
        _add_json,
        _add_solve,
    )
    command(
        "compare", "solve several policies for one unit, and rank them", _add_compare, _add_json
    )
    command("models", "list the installed models with their inputs", _add_models, _add_json)
    command(
        "verify",
        "prove or refute the claims of a paper or a manuscript",
        _add_verify,
        _add_refereeing,
        _add_json,
    )
    command(
        "check", "prove or refute one equation in LaTeX", _add_check, _add_refereeing, _add_json
    )
    command(
        "simulate",
        "compare exact values with Monte Carlo",
        _add_scenario,
        _add_decisions,
        _add_simulate,
        _add_json,
    )
    command(
        "plot",
        "draw the criterion, its slopes, or the winning policy",
        _add_scenario,
        _add_plot,
        _add_vary,
        _add_jobs,
    )
    command(
        "sweep",
        "tabulate optima over one or two parameters",
        _add_scenario,
        _add_vary,
        _add_digits,
        _add_table,
        _add_jobs,
    )
    command(
        "batch",
        "solve each row of a CSV or xlsx table",
        _add_batch,
        _add_defaults,
        _add_digits,
        _add_table,
        _add_jobs,
    )
    command("benchmark", "write a suite of certified optima for other solvers", _add_benchmark)
    command("grade", "grade another solver's answers to a suite", _add_grade, _add_json)
    return parser


Parser = argparse.ArgumentParser


def _add_repeated(parser: Any, flag: str, metavar: str, purpose: str, *aliases: str) -> None:
    """Add a flag that may be given many times, and collects its values in a list."""
    parser.add_argument(flag, *aliases, action="append", default=[], metavar=metavar, help=purpose)


def _add_scenario(parser: Parser) -> None:
    parser.add_argument(
        "scenario", nargs="?", metavar="SCENARIO",
        help="a TOML file, or a model (such as park-sun) for its example",
    )  # fmt: skip
    _add_settings(parser, "These override the scenario, or stand in for it.")


def _add_defaults(parser: Parser) -> None:
    _add_settings(parser, "These fill in missing columns and empty cells. A filled cell wins.")


def _add_compare(parser: Parser) -> None:
    _add_settings(parser, "Without --model, each model whose inputs are given is solved.", "append")
    _add_digits(parser, 6)


def _add_models(parser: Parser) -> None:
    parser.add_argument("--markdown", action="store_true", help="write a Markdown page")


def _add_settings(parser: Parser, purpose: str, model_action: str = "store") -> None:
    group = parser.add_argument_group("scenario", purpose)
    group.add_argument(
        "--model",
        action=model_action,
        help="an installed model, or a Python file that defines MODEL",
    )
    group.add_argument("--lifetime", metavar="LAW", help="such as 'erlang(shape=3, rate=0.003)'")
    group.add_argument("--lead-time", metavar="LAW", help="such as 'constant(100)'")
    _add_repeated(group, "--law", "NAME=LAW", "any other time of the model")
    _add_repeated(group, "--cost", "NAME=VALUE", "such as holding=20; repeat for each cost")
    group.add_argument("--discount-rate", metavar="RATE", help="for a model that discounts")


def _add_decisions(parser: Parser) -> None:
    group = parser.add_argument_group("times", "Each is a number, or inf.")
    group.add_argument("--order-time", metavar="T0")
    group.add_argument("--replacement-time", metavar="T1", help="t0 makes it the order time")
    _add_repeated(group, "--at", "NAME=TIME", "any other decision of the model")


def _add_digits(parser: Parser, default: int = 15) -> None:
    parser.add_argument(
        "--digits", type=int, default=default, metavar="N", help="significant digits (%(default)s)"
    )


def _add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="write JSON")


def _add_jobs(parser: Parser) -> None:
    parser.add_argument(
        "--jobs", type=int, nargs="?", const=0, default=1, metavar="N",
        help="processes to use; all cores if N is 0 or left out",
    )  # fmt: skip


def _add_vary(parser: Parser) -> None:
    purpose = "a cost, or a name in a law, with values as 1,2,5 or START:STOP:COUNT"
    _add_repeated(parser, "--vary", "NAME=VALUES", purpose)


def _add_table(parser: Parser) -> None:
    parser.add_argument(
        "--format",
        choices=["csv", "markdown", "latex"],
        help="by default, that of --output, or csv",
    )
    parser.add_argument("--output", "-o", metavar="FILE", help="write .csv, .md, .tex or .xlsx")


def _add_derive(parser: Parser) -> None:
    formats = ["text", "latex", "markdown", "python", "c", "octave", "r", "excel"]
    parser.add_argument("--quantity", metavar="NAMES", help="such as U,C,p1 or 'p1(inf)'")
    parser.add_argument("--format", choices=formats, help="by default, that of --output, or text")
    parser.add_argument("--output", "-o", metavar="FILE")
    parser.add_argument(
        "--steps", action="store_true", help="show the way from the cycle to each closed form"
    )
    parser.add_argument("--expand", action="store_true", help="write out sums of many terms")
    parser.add_argument(
        "--optimum", action="store_true", help="add the conditions for each optimum"
    )
    parser.add_argument(
        "--sensitivities", action="store_true", help="add the optimum's derivative in each symbol"
    )


def _add_solve(parser: Parser) -> None:
    parser.add_argument(
        "--sensitivities", action="store_true", help="add derivatives in each cost and rate"
    )


def _add_verify(parser: Parser) -> None:
    parser.add_argument("--summary", action="store_true", help="show only the tally and the faults")
    parser.add_argument(
        "source",
        metavar="PAPER|FILE",
        help="a bundled paper, or a manuscript: a folder, an archive, .tex, .md, .docx, ...",
    )
    parser.add_argument("--report", metavar="FILE", help="also write a report: .md, .tex or .html")
    parser.add_argument(
        "--write-notation",
        metavar="FILE",
        help="write what each symbol was taken to mean, as .toml",
    )


def _add_check(parser: Parser) -> None:
    parser.add_argument("equation", metavar="LATEX")


def _add_refereeing(parser: Parser) -> None:
    parser.add_argument("--model", help="let names such as U and C mean this model's quantities")
    _add_repeated(parser, "--notation", "NAME=MEANING", "rename, as in R=Fbar, c_0=c_o or m=free")
    parser.add_argument(
        "--notation-file",
        metavar="FILE",
        help="meanings and assumptions, as --write-notation writes",
    )
    _add_repeated(parser, "--assume", "INEQUALITY", "such as 't_0 <= t_1'")
    parser.add_argument(
        "--accept",
        choices=["tested"],
        help="let claims that are only tested pass in the exit status",
    )
    parser.add_argument("--explain", action="store_true", help="show the steps of each proof")
    parser.add_argument(
        "--seconds",
        type=float,
        default=10,
        metavar="S",
        help="time limit for a claim (%(default)s)",
    )


def _add_simulate(parser: Parser) -> None:
    parser.add_argument("--cycles", type=int, default=1_000_000, metavar="N", help="(%(default)s)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(%(default)s)")


def _add_plot(parser: Parser) -> None:
    parser.add_argument(
        "--kind", choices=["effectiveness", "slopes", "surface", "map"], default="effectiveness"
    )
    parser.add_argument("--output", "-o", metavar="FILE", help=".png, .svg or .pdf (KIND.png)")


def _add_batch(parser: Parser) -> None:
    parser.add_argument("table", metavar="TABLE", help="with a column for each law and each cost")


def _add_benchmark(parser: Parser) -> None:
    _add_digits(parser, default=30)
    parser.add_argument("--model", default="park-sun", help="whose suite (default: park-sun)")
    parser.add_argument(
        "--format", choices=["json", "csv"], default="json", help="for standard output"
    )
    _add_repeated(parser, "--output", "FILE", ".json or .csv; may be repeated", "-o")


def _add_grade(parser: Parser) -> None:
    parser.add_argument(
        "--min-digits", type=int, metavar="N",
        help="exit with 1 unless every answer has the right policy and so many correct digits",
    )  # fmt: skip
    parser.add_argument("suite", metavar="SUITE", help="as benchmark wrote it")
    parser.add_argument(
        "answers",
        metavar="ANSWERS",
        help="CSV, xlsx or JSON, with name, order_time and replacement_time",
    )
