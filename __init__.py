"""Linkwright designs geostationary satellite links.

The names in `__all__` are public. The modules below this one are not, and may change in any release.
Each function imports what it needs when it is called, so that a command starts quickly.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from pyomo.core import ConcreteModel

    from linkwright.problems.files.problem import Problem
    from linkwright.problems.values.errors import InputError
    from linkwright.synth.results.result import Result, Study
    from linkwright.synth.search.options import SolveOptions

    Source = Problem | str | os.PathLike[str] | Mapping[str, Any]
    Progress = Callable[[str], None] | None

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Problem",
    "Result",
    "Study",
    "budget",
    "compare",
    "design",
    "export",
    "load",
    "model",
    "report",
    "save",
    "sweep",
    "trade",
]

_HOMES = {
    "InputError": "problems.values.errors",
    "Problem": "problems.files.problem",
    "Result": "synth.results.result",
    "Study": "synth.results.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'linkwright' has no attribute {name!r}")
    return getattr(import_module(f"linkwright.{_HOMES[name]}"), name)


def load(
    source: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | Sequence[str] | None = (),
    *,
    skip_unserved: bool = False,
) -> Problem:
    """Read a YAML or JSON file, `example:NAME` or a dict. An `InputError` lists every mistake.

    `overrides` maps dotted paths to values, as `--set` does.
    """
    from linkwright.problems.files import loading

    return loading.load(source, overrides, skip_unserved=skip_unserved)


def _ready(source: Source) -> Problem:
    """The problem, with its climate maps being read while the solver is imported."""
    from linkwright.problems.files.problem import Problem

    problem = source if isinstance(source, Problem) else load(source)
    from linkwright.models.link.hop import prefetch_climate

    prefetch_climate(problem.network)
    return problem


def _require_solved(subject: object, verb: str, *, or_a_study: bool = False) -> None:
    from linkwright.synth.results.result import Result, Study

    if not isinstance(subject, (Result, Study) if or_a_study else Result):
        wanted = "a Result or a Study" if or_a_study else "a Result"
        how = "one of its `points[n].result`" if isinstance(subject, Study) else "what `design` returns"
        raise TypeError(f"{verb} takes {wanted}, not a {type(subject).__name__}. Give it {how}.")


def _solve_options(gap: float | None, time_limit_s: float | None, progress: Progress) -> SolveOptions:
    from linkwright.synth.search.options import options_of

    return options_of(gap, time_limit_s, progress)


def design(
    problem: Source,
    *,
    gap: float | None = None,
    time_limit_s: float | None = None,
    sensitivity: bool = False,
    progress: Progress = None,
    verify: bool = False,
    constrain: Callable[[ConcreteModel], object] | None = None,
) -> Result:
    """Choose everything that the problem leaves open. `gap` is a fraction, 0.0001 if absent.

    `verify` also solves the whole model, and compares. `constrain` is given that model, to add constraints.
    """
    problem, options = _ready(problem), _solve_options(gap, time_limit_s, progress)
    from linkwright.synth.design import designing

    return designing.design(
        problem,
        options,
        with_sensitivity=sensitivity,
        verify=verify,
        constrain=constrain,
        on_solved=lambda result: designing.announce(result, options),
    )


def model(problem: Source) -> ConcreteModel:
    """The whole problem as a Pyomo model, unsolved. Past its size or scope, an `InputError` says why."""
    problem = _ready(problem)
    from linkwright.synth.design import designing

    return designing.whole_model(problem)


def budget(problem: Source) -> Result:
    """The link budget of a design that the problem gives whole."""
    problem = _ready(problem)
    from linkwright.synth.design.checking import check

    return check(problem)


def trade(
    problem: Source,
    against: str,
    *,
    points: int | None = None,
    gap: float | None = None,
    time_limit_s: float | None = None,
    progress: Progress = None,
) -> Study:
    """The Pareto front of the objective against a second quantity, such as `dish.remote`."""
    problem, options = _ready(problem), _solve_options(gap, time_limit_s, progress)
    from linkwright.synth.studies import trading

    return trading.trade(problem, against, points, options)


def sweep(
    problem: Source,
    vary: Mapping[str, str | Iterable[Any]] | Sequence[str],
    *,
    executor: Executor | None = None,
    gap: float | None = None,
    time_limit_s: float | None = None,
    progress: Progress = None,
) -> Study:
    """The best design at each point of a grid. `vary` maps dotted paths to lists, or to `start:stop:step`.

    The time limit is each point's. An interrupted sweep returns what it has, and resumes when called again.
    """
    problem, options = _ready(problem), _solve_options(gap, time_limit_s, progress)
    from linkwright.synth.studies import sweeping

    return sweeping.sweep(problem, vary, executor, options)


def compare(
    problems: Iterable[Source],
    *,
    gap: float | None = None,
    time_limit_s: float | None = None,
    progress: Progress = None,
) -> Study:
    """The best design of each problem, side by side. The time limit is each one's."""
    if isinstance(problems, str) or not isinstance(problems, Iterable):
        raise TypeError("compare takes a list of problems, not one. Write `compare([first, second])`.")
    ready, options = [_ready(each) for each in problems], _solve_options(gap, time_limit_s, progress)
    from linkwright.synth.studies import comparing

    return comparing.compare(ready, options)


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the problem with every choice fixed, in one file that `budget` reads."""
    from linkwright.problems.files.saving import design_text
    from linkwright.reports.output.files import write_whole

    _require_solved(result, "save")
    write_whole(os.fspath(path), design_text(result._problem, result._fixed_network(path)))


def export(result: Result, path: str | os.PathLike[str]) -> tuple[str, ...]:
    """Write the whole model of a result of `design`, in LP or MPS by the name's suffix.

    Past that model's limits it writes the choices near the design, and returns a warning.
    """
    from linkwright.reports.output.files import write_whole
    from linkwright.synth.milp.exporting import model_text

    _require_solved(result, "export")
    text, warnings = model_text(result, os.fspath(path))
    write_whole(os.fspath(path), text)
    return warnings


def report(subject: Result | Study, path: str | os.PathLike[str]) -> tuple[str, ...]:
    """Write a report as HTML, XLSX, CSV, PNG, SVG or PDF, by the name's suffix.

    It returns a warning for each font that a PDF needs and this machine lacks.
    """
    from linkwright.reports.output.formats import write_report

    def exhibits() -> Any:
        from linkwright.synth.explain.charts import exhibits_for

        return exhibits_for(subject)

    _require_solved(subject, "report", or_a_study=True)
    return write_report(subject, os.fspath(path), exhibits)
