"""The `linkwright` command: parse, call, print. Imports wait until a command needs them."""

from __future__ import annotations

import codecs
import gc
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

import linkwright
from linkwright.commands.process import tune_memory
from linkwright.problems.values.errors import BadValue, InputError
from linkwright.synth.results.errors import DesignFault

if TYPE_CHECKING:
    from linkwright.synth.results.result import Result, Study

CLOSES, FAILS, BAD_INPUT, OWN_FAULT, INTERRUPTED = 0, 1, 2, 3, 130
_MOST_INDENTED_CHARACTERS = 1_000_000  # of JSON. Indenting is slow, and nobody reads more by eye

Decorator = Callable[[Any], Any]


class _Figure(click.ParamType):
    """An option that is read as the problem file reads it. `kind` is a name in `schema.quantities`."""

    def __init__(self, kind: str, name: str) -> None:
        self.kind, self.name = kind, name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from linkwright.commands import options

        try:
            return options.read(self.kind, value)
        except BadValue as error:
            raise InputError(f"{param.opts[0] if param else self.name}: {error}") from None


def _figure(flag: str, kind: str, meaning: str, *, required: bool = False) -> Decorator:
    return click.option(flag, type=_Figure(kind, kind.lower()), required=required, help=meaning)


def _all_of(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


_JSON = click.option("--json", "as_json", is_flag=True, help="Print one JSON document and nothing else.")
_SKIP_UNSERVED = click.option(
    "--skip-unserved", is_flag=True, help="Go on without the sites that cannot be served."
)
_FILE_OPTIONS = _all_of(
    click.option("--set", "overrides", multiple=True, metavar="PATH=VALUE", help="Override one entry."),
    _SKIP_UNSERVED,
    click.option(
        "--report",
        "reports",
        multiple=True,
        metavar="OUT",
        help="Write .html, .xlsx, .csv, .png, .svg or .pdf.",
    ),
    _JSON,
)
_SOLVE_OPTIONS = _all_of(
    _figure("--gap", "GAP", "Stop when the design is proven within this of the best.  [0.01 %]"),
    _figure("--time-limit", "DURATION", "Then return the best design so far.  [300 s]"),
)
_ALL_LINKS = click.option("--all-links", is_flag=True, help="Print the budget of every link of a network.")


def _site_options(*, required: bool) -> Decorator:
    return _all_of(
        _figure("--latitude", "LATITUDE", "The site's, such as 6.26S.", required=required),
        _figure("--longitude", "LONGITUDE", "The site's, such as 106.85E.", required=required),
        _figure("--satellite", "LONGITUDE", "The satellite's, such as 108E.", required=required),
    )


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            message, status = str(error), BAD_INPUT
        except KeyboardInterrupt:
            message, status = "Interrupted.", INTERRUPTED
        except DesignFault as error:
            message, status = f"{error} This is a fault in Linkwright. Please report it.", OWN_FAULT
        click.echo(message, err=True)
        ctx.exit(status)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(linkwright.__version__, prog_name="linkwright")
def commands() -> None:
    """Design geostationary satellite links.

    FILE is YAML or JSON, or example:NAME. Start with: linkwright design example:demo

    Exit status: 0 the links close; 1 no design exists, or the budget does not close; 2 bad input.
    """


def _plainly(error: UnicodeError) -> tuple[str, int]:
    from linkwright.reports.text.widths import plain

    assert isinstance(error, UnicodeEncodeError)
    return plain(error.object[error.start : error.end]), error.end


def main() -> None:
    # The arrays are small, and a pool of BLAS threads takes longer to start than it ever saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    tune_memory()
    codecs.register_error("linkwright.plain", _plainly)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="linkwright.plain")
    try:
        commands()
    finally:
        gc.freeze()  # spares the collector a last walk over every module


def _show(document: Any, text: Callable[[], str], warnings: Iterable[str], as_json: bool) -> None:
    import json

    from linkwright.reports.text.widths import wrapped

    def json_text() -> str:
        figures = document.to_dict()
        line = json.dumps(figures, allow_nan=False)
        return json.dumps(figures, indent=2) if len(line) < _MOST_INDENTED_CHARACTERS else line

    click.echo(json_text() if as_json else text())
    for warning in warnings:
        click.echo("\n  ".join(wrapped(f"Warning: {warning}", 98)), err=True)


def _inputs(problem: linkwright.Problem) -> list[str]:
    given = problem.input
    return [given.source, *(os.path.join(given.folder, name) for name in given.side_files)]


def _check_targets(
    reports: Iterable[str], inputs: Iterable[linkwright.Problem], **others: str | None
) -> None:
    """Before any solving, so that a slip in a name costs neither time nor an input file."""
    from linkwright.reports.output.files import check_targets
    from linkwright.reports.output.formats import REPORT_SUFFIXES

    suffixes = {"save": (".yaml", ".yml"), "export": (".lp", ".mps")}
    targets: list[tuple[str, tuple[str, ...]]] = [(path, REPORT_SUFFIXES) for path in reports]
    targets += [(path, suffixes[option]) for option, path in others.items() if path is not None]
    check_targets(targets, [path for problem in inputs for path in _inputs(problem)])


def _finish_result(result: Result, reports: Iterable[str], as_json: bool, all_links: bool) -> None:
    def text() -> str:
        from linkwright.reports.terminal.summary import result_text

        return result_text(result, all_links=all_links)

    warnings = [each for path in reports for each in linkwright.report(result, path)]
    _show(result, text, [*result.warnings, *warnings], as_json)
    sys.exit(CLOSES if result.closes else FAILS)


def _finish_study(study: Study, reports: Iterable[str], as_json: bool) -> None:
    from linkwright.reports.terminal.summary import study_text

    warnings = [each for path in reports if study.points for each in linkwright.report(study, path)]
    _show(study, lambda: study_text(study), [*study.warnings, *warnings], as_json)
    closes = any(point.result.closes for point in study.points)
    sys.exit(INTERRUPTED if not study.complete and study.kind == "sweep" else CLOSES if closes else FAILS)


@contextmanager
def _solve_options(
    gap: float | None, time_limit: float | None, *, verbose: bool = False
) -> Iterator[dict[str, Any]]:
    from linkwright.commands.log import logged
    from linkwright.reports.terminal.progress import progress

    with (logged if verbose else progress)() as say:
        yield {"gap": gap, "time_limit_s": time_limit, "progress": say}


@commands.command()
@click.argument("file")
@_FILE_OPTIONS
@_SOLVE_OPTIONS
@click.option("--save", metavar="OUT.yaml", help="Write the problem with every choice fixed.")
@click.option("--export", metavar="MODEL.lp", help="Write the whole model, as .lp or .mps.")
@click.option("--verify", is_flag=True, help="Also solve the whole model, and compare.")
@click.option("--verbose", is_flag=True, help="Show the search's and HiGHS's log on stderr.")
@click.option("--sensitivity", is_flag=True, help="Say what margin, availability and each price are worth.")
@_ALL_LINKS
def design(
    file: str,
    overrides: tuple[str, ...],
    skip_unserved: bool,
    reports: tuple[str, ...],
    as_json: bool,
    gap: float | None,
    time_limit: float | None,
    save: str | None,
    export: str | None,
    verify: bool,
    verbose: bool,
    sensitivity: bool,
    all_links: bool,
) -> None:
    """Choose everything that FILE leaves open, with proof."""
    problem = linkwright.load(file, overrides, skip_unserved=skip_unserved)
    _check_targets(reports, [problem], save=save, export=export)
    from linkwright.synth.search.side_questions import forks_allowed

    with _solve_options(gap, time_limit, verbose=verbose) as options, forks_allowed():
        result = linkwright.design(problem, sensitivity=sensitivity, verify=verify, **options)
    for path in filter(None, () if result.closes else (save, export)):
        click.echo(f"{path} is not written, since there is no design.", err=True)
    if save is not None and result.closes:
        linkwright.save(result, save)
    if export is not None and result.closes:
        from dataclasses import replace

        result = replace(result, warnings=result.warnings + linkwright.export(result, export))
    _finish_result(result, reports, as_json, all_links)


@commands.command()
@click.argument("file")
@_FILE_OPTIONS
@_ALL_LINKS
def budget(
    file: str,
    overrides: tuple[str, ...],
    skip_unserved: bool,
    reports: tuple[str, ...],
    as_json: bool,
    all_links: bool,
) -> None:
    """Work the link budget of a design that FILE gives whole."""
    problem = linkwright.load(file, overrides, skip_unserved=skip_unserved)
    _check_targets(reports, [problem])
    _finish_result(linkwright.budget(problem), reports, as_json, all_links)


@commands.command()
@click.argument("file")
@click.option(
    "--against", required=True, metavar="WHAT", help="Such as dish.remote, availability, hpa_power."
)
@click.option("--points", type=click.IntRange(min=2), help="The most points to work out.")
@_FILE_OPTIONS
@_SOLVE_OPTIONS
def trade(
    file: str,
    against: str,
    points: int | None,
    overrides: tuple[str, ...],
    skip_unserved: bool,
    reports: tuple[str, ...],
    as_json: bool,
    gap: float | None,
    time_limit: float | None,
) -> None:
    """Find the Pareto front of the objective against a second quantity."""
    problem = linkwright.load(file, overrides, skip_unserved=skip_unserved)
    _check_targets(reports, [problem])
    with _solve_options(gap, time_limit) as options:
        study = linkwright.trade(problem, against, points=points, **options)
    _finish_study(study, reports, as_json)


@commands.command()
@click.argument("file")
@click.option(
    "--vary", multiple=True, required=True, metavar="PATH=VALUES", help="A comma list, or start:stop:step."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@_FILE_OPTIONS
@_SOLVE_OPTIONS
def sweep(
    file: str,
    vary: tuple[str, ...],
    scheduler: str | None,
    overrides: tuple[str, ...],
    skip_unserved: bool,
    reports: tuple[str, ...],
    as_json: bool,
    gap: float | None,
    time_limit: float | None,
) -> None:
    """Find the best design at each value. Several --vary make a grid."""
    problem = linkwright.load(file, overrides, skip_unserved=skip_unserved)
    _check_targets(reports, [problem])
    from linkwright.synth.studies.workers import dask_executor

    with dask_executor(scheduler) as executor, _solve_options(gap, time_limit) as options:
        study = linkwright.sweep(problem, vary, executor=executor, **options)
    _finish_study(study, reports, as_json)


@commands.command()
@click.argument("files", nargs=-1, required=True)
@_FILE_OPTIONS
@_SOLVE_OPTIONS
def compare(
    files: tuple[str, ...],
    overrides: tuple[str, ...],
    skip_unserved: bool,
    reports: tuple[str, ...],
    as_json: bool,
    gap: float | None,
    time_limit: float | None,
) -> None:
    """Put the best designs of several files side by side."""
    problems = [linkwright.load(file, overrides, skip_unserved=skip_unserved) for file in files]
    _check_targets(reports, problems)
    with _solve_options(gap, time_limit) as options:
        study = linkwright.compare(problems, **options)
    _finish_study(study, reports, as_json)


@commands.command()
@click.argument("file", required=False)
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="0 takes any free one.  [8150, if free]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve(file: str | None, port: int | None, no_browser: bool) -> None:
    """Open the workbench in a browser, on FILE or on a new problem."""
    from linkwright.workbench.server import serving

    serving.serve(file, port, open_browser=not no_browser)


@commands.command()
@_site_options(required=True)
@_figure("--altitude", "ALTITUDE", "Above sea level.  [0 m]")
@_JSON
def point(latitude: float, longitude: float, satellite: float, altitude: float | None, as_json: bool) -> None:
    """Give a dish's elevation, azimuth and skew."""
    from linkwright.commands.options import sight_warnings
    from linkwright.models.pointing import aiming
    from linkwright.reports.terminal.calculators import point_text

    warnings = sight_warnings(latitude, longitude, satellite, for_a_link=False)
    found = aiming.point(latitude, longitude, satellite, altitude or 0.0)
    _show(found, lambda: point_text(found), warnings, as_json)


@commands.command()
@_site_options(required=True)
@_figure("--frequency", "FREQUENCY", "Such as 12.5GHz.", required=True)
@_figure("--availability", "AVAILABILITY", 'Such as 99.7%, or "99 % worst month".', required=True)
@_figure("--dish", "DIAMETER", "It averages out scintillation.  [a point antenna]")
@_figure("--altitude", "ALTITUDE", "Above sea level.  [the map's]")
@_figure("--polarisation", "POLARISATION", "circular, horizontal or vertical.  [circular]")
@_figure("--rain-rate", "RAIN_RATE", "Exceeded for 0.01 % of the year.  [the map's]")
@_figure("--zone", "ZONE", "A rain climatic zone, A to Q, in place of the map.")
@_figure("--method", "METHOD", "P.618-13, or P.618-5 for the older one.  [P.618-13]")
@_JSON
def rain(
    latitude: float,
    longitude: float,
    satellite: float,
    frequency: float,
    availability: float,
    dish: float | None,
    altitude: float | None,
    polarisation: str | None,
    rain_rate: float | None,
    zone: float | None,
    method: str | None,
    as_json: bool,
) -> None:
    """Give the atmosphere's loss at an availability, step by step."""
    from linkwright.commands.options import check_propagation, sight_warnings
    from linkwright.models.propagation import rain_study
    from linkwright.reports.terminal.calculators import rain_text

    if zone is not None and rain_rate is not None:
        raise InputError("--zone: --rain-rate is given too. Keep one.")
    sight_warnings(latitude, longitude, satellite, for_a_link=True)
    check_propagation(frequency)
    found = rain_study.rain(
        *(latitude, longitude, satellite, frequency, availability),
        dish_m=dish,
        altitude_km=altitude,
        polarisation=polarisation or "circular",
        rain_rate_mm_h=rain_rate if zone is None else zone,
        rain_method=method or "P.618-13",
    )
    _show(found, lambda: rain_text(found), found.warnings, as_json)


@commands.command()
@_site_options(required=False)
@_figure("--frequency", "FREQUENCY", "The downlink's, such as 4GHz.")
@_figure("--dish", "DIAMETER", "Such as 2.4m.")
@_figure("--year", "YEAR", "From 1972 to 2100.", required=True)
@click.option("--design", "file", metavar="FILE", help="Take the sites, dishes and margins from a design.")
@_SKIP_UNSERVED
@_figure("--timezone", "TIMEZONE", "Such as Asia/Jakarta.  [UTC]")
@_figure("--system-temperature", "SYSTEM_TEMPERATURE", "Adds the loss of C/N, and the days over 2 dB.")
@_figure("--sun-temperature", "SYSTEM_TEMPERATURE", "Its brightness above the air.  [the quiet Sun's]")
@click.option("--report", "reports", multiple=True, metavar="OUT", help="Write .csv or .ics.")
@_JSON
def sun(
    year: int,
    file: str | None,
    skip_unserved: bool,
    timezone: Any,
    system_temperature: float | None,
    sun_temperature: float | None,
    reports: tuple[str, ...],
    as_json: bool,
    **site: Any,
) -> None:
    """List a year's Sun transits, and the satellite's eclipses."""
    from datetime import UTC

    from linkwright.commands.options import check_site_or_design, sight_warnings
    from linkwright.models.station.sun import sun_year
    from linkwright.reports.output.files import check_targets, write_whole
    from linkwright.reports.sheets.sun_events import sun_csv, sun_ical
    from linkwright.reports.terminal.sun import sun_text
    from linkwright.synth.studies.sun_outages import sun_outages

    check_site_or_design(site, file, system_temperature)
    problem = None if file is None else linkwright.load(file, skip_unserved=skip_unserved)
    check_targets([(path, (".csv", ".ics")) for path in reports], _inputs(problem) if problem else ())
    found: Any
    if problem is None:
        place = site["latitude"], site["longitude"], site["satellite"]
        sight_warnings(*place, for_a_link=False)
        dish = site["frequency"], site["dish"]
        found = sun_year(
            *place, *dish, year, system_temperature_k=system_temperature, sun_temperature_k=sun_temperature
        )
    else:
        found = sun_outages(problem, year, sun_temperature)
    for path in reports if problem is None or found.links else ():
        calendar = path.lower().endswith(".ics")
        write_whole(path, sun_ical(found) if calendar else sun_csv(found, timezone or UTC))
    _show(found, lambda: sun_text(found, timezone or UTC), found.warnings, as_json)
    sys.exit(CLOSES if problem is None or found.closes else FAILS)


@commands.command()
@click.argument("name", required=False)
def example(name: str | None) -> None:
    """List the shipped examples, or print one to start from."""
    from linkwright.problems import examples

    if name is None:
        titles = examples.names()
        width = max(map(len, titles)) + 2
        click.echo("\n".join(f"{key:{width}}{title}" for key, title in titles.items()))
    else:
        click.echo(examples.example_text(name), nl=False)


@commands.command()
def schema() -> None:
    """Print the problem file's JSON Schema, for editors."""
    import json

    from linkwright.problems.schema.keys import json_schema

    click.echo(json.dumps(json_schema(), indent=2))
