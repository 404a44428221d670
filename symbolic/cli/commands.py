"""Each command reads its options, calls the API, writes, and may return an exit status."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import symbolic
from symbolic.cli.workers_and_progress import Progress, counted, elapsed, workers
from symbolic.errors import InputError, quoted, warn
from symbolic.write.files import by_suffix, require_other, write_file
from symbolic.write.table_files import SUFFIXES, TABLE_FORMATS, write_table

_DERIVE_SUFFIXES = {
    ".txt": "text", ".tex": "latex", ".md": "markdown", ".py": "python", ".c": "c", ".m": "octave",
    ".r": "r", ".xlsx": "excel",
}  # fmt: skip


def derive(options: Namespace) -> None:
    output = _output(options, options.scenario, options.model)
    form = options.format or (by_suffix(output, _DERIVE_SUFFIXES) if output else "text")
    if form == "excel" and not output and sys.stdout.isatty():
        raise InputError("a workbook cannot be shown here; add --output FILE.xlsx")
    switches = {
        name: getattr(options, name) for name in ("steps", "expand", "optimum", "sensitivities")
    }
    with elapsed(sys.stderr.isatty()):
        derivation = symbolic.derive(
            _scenario(options), options.quantity, **switches, **_decisions(options)
        )
        content = derivation.export(form)
    if output:
        write_file(output, content)
        print(f"wrote {output}", file=sys.stderr)
    elif isinstance(content, bytes):
        sys.stdout.buffer.write(content)
    else:
        sys.stdout.write(content)


def evaluate(options: Namespace) -> None:
    with elapsed(sys.stderr.isatty()):
        found = symbolic.evaluate(_scenario(options), digits=options.digits, **_decisions(options))
    _show(found, options)


def solve(options: Namespace) -> None:
    with elapsed(sys.stderr.isatty()):
        best = symbolic.solve(
            _scenario(options), options.digits, sensitivities=options.sensitivities
        )
    _show(best, options)


def compare(options: Namespace) -> None:
    settings = _overrides(options)
    with elapsed(sys.stderr.isatty()):
        found = symbolic.compare(settings.pop("model"), digits=options.digits, **settings)
    _show(found, options)


def models(options: Namespace) -> None:
    from symbolic.jobs.cataloguing import Catalogue

    catalogue = Catalogue.of_installed_models()
    if options.markdown:
        sys.stdout.write(catalogue.as_markdown())
    else:
        _show(catalogue, options)


def simulate(options: Namespace) -> None:
    run = {"cycles": options.cycles, "seed": options.seed}
    with elapsed(sys.stderr.isatty()):
        found = symbolic.simulate(_scenario(options), **run, **_decisions(options))
    _show(found, options)


def verify(options: Namespace) -> int:
    from symbolic.jobs.audit import REPORT_FORMATS

    if options.report:
        by_suffix(Path(options.report), REPORT_FORMATS)
        require_other(Path(options.report), options.source)
    if options.write_notation:
        by_suffix(Path(options.write_notation), {".toml": None})
        require_other(Path(options.write_notation), options.source, options.notation_file)
    with counted("displays judged", sys.stderr.isatty()) as progress:
        audit = symbolic.verify(options.source, progress=progress, **_refereeing(options))
    if options.write_notation:
        audit.write_notation(options.write_notation)
    if options.report:
        audit.save(options.report, explain=options.explain)
    if options.summary and not options.json:
        print(audit.summary())
    else:
        _show(audit, options)
    return int(audit.status(accept_tested=options.accept == "tested"))


def check(options: Namespace) -> int:
    from symbolic.jobs.audit import Audit

    claim = symbolic.check(options.equation, **_refereeing(options))
    _show(claim, options)
    return Audit("", [claim]).status(accept_tested=options.accept == "tested")


def plot(options: Namespace) -> None:
    from symbolic.write.pictures import PICTURE_SUFFIXES, save_figure

    output = Path(options.output or f"{options.kind}.png")
    by_suffix(output, PICTURE_SUFFIXES)
    with workers(options.jobs) as executor, elapsed(sys.stderr.isatty() and not executor):
        vary = _pairs(options.vary, "--vary")
        save_figure(
            symbolic.plot(_scenario(options), options.kind, vary=vary, executor=executor), output
        )
    print(f"wrote {output}", file=sys.stderr)


def sweep(options: Namespace) -> int:
    with workers(options.jobs) as executor:
        vary = _pairs(options.vary, "--vary")
        results = symbolic.sweep(_scenario(options), vary, digits=options.digits, executor=executor)
        return _stream(results, options, _output(options, options.scenario))


def batch(options: Namespace) -> int:
    with workers(options.jobs) as executor:
        defaults = symbolic.scenario(**_overrides(options))
        results = symbolic.batch(options.table, defaults, digits=options.digits, executor=executor)
        flags = {*defaults.laws, *defaults.costs}
        if options.discount_rate:
            flags.add("discount_rate")
        for name in sorted(flags.intersection(results.columns_read)):
            warn(f"the table has a column {name}, which wins; the flag only fills its empty cells")
        return _stream(results, options, _output(options, options.table))


def benchmark(options: Namespace) -> None:
    from symbolic.jobs.benchmarking import SUITE_SUFFIXES

    for name in options.output:
        by_suffix(Path(name), SUITE_SUFFIXES)
    with elapsed(sys.stderr.isatty()):
        suite = symbolic.benchmark(options.digits, model=options.model)
    for name in options.output:
        suite.save(name)
        print(f"wrote {len(suite)} scenarios to {name}", file=sys.stderr)
    if not options.output:
        sys.stdout.write(suite.export(options.format))


def grade(options: Namespace) -> int:
    grades = symbolic.grade(options.suite, options.answers, min_digits=options.min_digits)
    _show(grades, options)
    invalid = sum(grade.status == "invalid" for grade in grades)
    falls_short = options.min_digits is not None and grades.accurate < len(grades.grades)
    return _report_bad_rows(invalid, "the reasons given") or int(falls_short)


def _scenario(options: Namespace) -> Any:
    """Build the scenario from the positional argument and the flags that override it.

    A model that is named with nothing else stands for its example, except in derive.
    """
    overrides = _overrides(options)
    has_values = any(
        value for name, value in overrides.items() if name not in ("model", "discount_rate")
    )
    is_example = options.scenario is None and not has_values and options.command != "derive"
    if is_example and not options.model:
        raise InputError(f"give a scenario, as in: sparesym {options.command} park-sun")
    return symbolic.scenario(options.model if is_example else options.scenario, **overrides)


def _overrides(options: Namespace) -> dict[str, Any]:
    """Collect the flags that describe a scenario, as keywords for `scenario`."""
    named = {
        name: getattr(options, name) for name in ("model", "lifetime", "lead_time", "discount_rate")
    }
    laws = _pairs(options.law, "--law", taken=("source", "model", "costs"))
    return {**named, **laws, "costs": _pairs(options.cost, "--cost")}


def _decisions(options: Namespace) -> dict[str, Any]:
    named = {"order_time": options.order_time, "replacement_time": options.replacement_time}
    return named | _pairs(options.at, "--at", taken=vars(options))


def _refereeing(options: Namespace) -> dict[str, Any]:
    """Collect the flags that `verify` and `check` share, as their keywords."""
    named = {
        name: getattr(options, name) for name in ("model", "assume", "seconds", "notation_file")
    }
    return {**named, "notation": _pairs(options.notation, "--notation")}


def _pairs(texts: list[str], flag: str, taken: Iterable[str] = ()) -> dict[str, str]:
    """Read the NAME=VALUE texts of a repeated flag. A name in `taken` is refused."""
    pairs = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        is_a_time = name in ("order_time", "replacement_time")
        if not (name and equals) or (name in (*taken, "quantities") and not is_a_time):
            raise InputError(f"cannot read {flag} {quoted(text)}; write it as NAME=VALUE")
        if name in pairs:
            raise InputError(f"{flag} gives {quoted(name)} twice; keep one")
        pairs[name] = value
    return pairs


def _output(options: Namespace, *inputs: str | None) -> Path | None:
    """Return the path of --output, if it is given. It must not be one of the inputs."""
    if not options.output:
        return None
    require_other(Path(options.output), *inputs)
    return Path(options.output)


def _show(result: Any, options: Namespace) -> None:
    if options.json:
        print(json.dumps(result.as_json(), indent=2))
    else:
        print(result.explain() if getattr(options, "explain", False) else result)


def _stream(results: Any, options: Namespace, output: Path | None) -> int:
    """Write a table's rows as they are solved, and return the exit status."""
    form = options.format or (by_suffix(output, SUFFIXES) if output else "csv")
    progress = Progress(
        len(results),
        results.error_column,
        is_shown=sys.stderr.isatty() and bool(output or not sys.stdout.isatty()),
    )
    rows = progress.over(results.rows())
    if output:
        write_table(output, form, results.header, rows)
    else:
        for line in TABLE_FORMATS[form](results.header, rows):
            print(line, end="", flush=True)
    return _report_bad_rows(progress.failures, "the error column")


def _report_bad_rows(count: int, where: str) -> int:
    """Say how many rows were bad, if any, and return the exit status."""
    if count:
        print(f"sparesym: {count} bad row{'s' if count > 1 else ''}; see {where}", file=sys.stderr)
    return 2 if count else 0
