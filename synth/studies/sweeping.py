"""`sweep`: the best design at each point of a grid."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from queue import Empty, SimpleQueue
from typing import Any

from linkwright.models.budget.figures import Fault
from linkwright.models.maths.cores import slices
from linkwright.problems.files.problem import Input, Problem, read_problem
from linkwright.problems.syntax.overrides import SOURCE
from linkwright.problems.values.errors import BadValue, InputError, Kind, Mistake, quoted
from linkwright.problems.values.ranges import MOST_SWEEP_POINTS, sweep_values
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.design.assembly import result_of
from linkwright.synth.design.designing import solve
from linkwright.synth.optimise.variations import has_any_size
from linkwright.synth.results.restoring import result_from
from linkwright.synth.results.result import FORMAT_VERSION, Point, Row, Study
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.processes import local_executor
from linkwright.synth.studies.journal import Journal
from linkwright.synth.studies.workers import Cluster, loss_behind

Vary = Mapping[str, str | Iterable[Any]] | Sequence[str]
_Pending = Future[list[Row]]  # a run's results

_POLL_S = 1.0
_OPTION = "--vary"
_LONGEST_RUN, _LEAST_RUNS = 10, 10


def _axes(vary: Vary) -> dict[str, list[Any]]:
    stated = (
        vary.items() if isinstance(vary, Mapping) else map(_split, [vary] if isinstance(vary, str) else vary)
    )
    axes: dict[str, list[Any]] = {}
    for path, values in stated:
        if path in axes:
            raise InputError(f"--vary: {path} is varied twice. Put its values in one list.")
        try:
            axes[path] = sweep_values(values) if isinstance(values, str) else _listed(values)
        except BadValue as error:
            raise InputError(f"--vary: {path}: {error}") from None
    if not axes:
        raise InputError(
            '--vary: nothing is varied. Give a path and its values: "stations.remote.dish=1,2 m".'
        )
    if (count := math.prod(map(len, axes.values()))) > MOST_SWEEP_POINTS:
        raise InputError(f"--vary: the grid has {count:,} points. Take {MOST_SWEEP_POINTS:,} at most.")
    return axes


def _split(text: str) -> tuple[str, str]:
    path, equals, values = text.partition("=")
    if not equals or not path.strip():
        raise InputError(
            f'--vary: {quoted(text)} is not PATH=VALUES. Write "stations.remote.dish=1:3:0.5 m".'
        )
    return path.strip(), values


def _listed(values: Any) -> list[Any]:
    try:
        listed = json.loads(json.dumps(list(values), default=lambda each: each.item(), allow_nan=False))
    except (TypeError, ValueError, AttributeError):
        listed = []
    if not listed:
        raise BadValue('the values are not a list of texts or numbers. Write them like ["1.2 m", "1.8 m"].')
    return listed


def _check_values(problem: Problem, axes: dict[str, list[Any]]) -> None:
    """A value is refused where it is wrong both alone and at the first value of each other entry."""

    def mistakes_at(values: Row) -> list[Mistake]:
        try:
            problem.changed(values)
        except InputError as error:
            # A site that the satellite does not reach is an answer. Any other mistake is the user's to mend.
            return [each for each in error.mistakes if each.kind is not Kind.OUT_OF_REACH]
        return []

    first = {path: values[0] for path, values in axes.items()}
    found: dict[str, None] = {}
    for path, values in axes.items():
        for value in values:
            if (alone := mistakes_at({path: value})) and mistakes_at(first | {path: value}):
                found |= dict.fromkeys(each.renamed(SOURCE, _OPTION) for each in alone)
    if found:
        raise InputError(*found)


def _runs(problem: Problem, axes: dict[str, list[Any]], grid: dict[str, Row]) -> list[dict[str, Row]]:
    """The points that are solved in turn: those of a single link that differ only in a rate or a margin.

    Its tables are most of a point's work, and hold for them all. The runs depend on nothing but the grid.
    """
    network, most = problem.network, min(_LONGEST_RUN, len(grid) // _LEAST_RUNS)
    along = [path for path in axes if path.rpartition(".")[2] in ("rate", "margin")]
    if not along or most < 2 or len(network.stations) > 2 or has_any_size(network):
        return [{key: values} for key, values in grid.items()]
    longest, rows = max(along, key=lambda path: len(axes[path])), defaultdict(list)
    for key, values in grid.items():
        rows[json.dumps(values | {longest: None})].append(key)
    return [{key: grid[key] for key in row[some]} for row in rows.values() for some in slices(len(row), most)]


def solve_run(given: Input, points: list[Row], gap: float, time_limit_s: float) -> list[Row]:
    """Runs in a worker, which may be on another machine, so it takes the input and returns JSON."""
    tables: list[Decomposition] = []
    return [_solved(given, each, SolveOptions(gap, time_limit_s, decompositions=tables)) for each in points]


def _solved(given: Input, values: Row, options: SolveOptions) -> Row:
    try:
        return solve(read_problem(given, values), options).result.to_dict()
    except InputError as error:
        faults = tuple(
            Fault(
                "the problem",
                str(each.renamed(SOURCE, _OPTION)),
                kind="unserved" if each.kind is Kind.OUT_OF_REACH else "input",
            )
            for each in error.mistakes
        )
        blank = result_of(read_problem(given), "infeasible", None, None)
        return replace(blank, faults=faults, warnings=(), assumptions=(), unserved={}).to_dict()


def sweep(problem: Problem, vary: Vary, executor: Executor | None, options: SolveOptions) -> Study:
    """Design every combination of the varied values, resuming from the journal of a run cut short."""
    axes = _axes(vary)
    _check_values(problem, axes)
    grid = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    keys = [json.dumps(values) for values in grid]
    journal = Journal(problem.fingerprint, problem.source, list(axes), options.gap, options.time_limit_s)
    done = journal.read()
    resumed, notes = sum(key in done for key in keys), []
    runs = _runs(problem, axes, dict(zip(keys, grid, strict=True)))
    waiting = [run for run in runs if not run.keys() <= done.keys()]
    try:
        _solve_all(problem, waiting, executor, options, journal, done)
        journal.discard()
    except BaseException as error:
        why = "was interrupted" if isinstance(error, KeyboardInterrupt) else loss_behind(error)
        if why is None:
            raise
        way_on = "Run it again to go on." if journal.is_kept else f"{journal.path} could not be written."
        notes.append(
            f"The sweep {why} with {sum(key in done for key in keys)} of {len(keys)} points done. {way_on}"
        )
    if resumed:
        notes.append(f"{resumed} of the {len(keys)} points are from an earlier run that did not finish.")
    points = tuple(
        Point(values, result_from(done[key], problem))
        for key, values in zip(keys, grid, strict=True)
        if key in done
    )
    warnings = (*notes, *_common_warnings(points))
    return Study(FORMAT_VERSION, "sweep", problem.name, points, {}, warnings, len(points) == len(keys))


def _solve_all(
    problem: Problem,
    waiting: list[dict[str, Row]],
    executor: Executor | None,
    options: SolveOptions,
    journal: Journal,
    done: Row,
) -> None:
    futures: dict[_Pending, list[str]] = {}
    finished: SimpleQueue[_Pending] = SimpleQueue()
    before, count = len(done), len({key for run in waiting for key in run} - done.keys())

    def keep(future: _Pending) -> None:
        for key, result in zip(futures[future], future.result(), strict=True):
            if key not in done:
                done[key] = result
                journal.add(key, result)

    with nullcontext(executor) if executor else local_executor(len(waiting)) as pool:
        try:
            _check_on(pool, options)
            for run in waiting:
                points = list(run.values())
                future = pool.submit(solve_run, problem.input, points, options.gap, options.time_limit_s)
                futures[future] = list(run)
                future.add_done_callback(finished.put)
            for _ in futures:
                keep(_next(finished, pool, options))
                options.tell(f"Sweeping: {len(done) - before} of {count} points")
        finally:
            for future in futures:
                if future.done() and not future.cancelled() and future.exception() is None:
                    keep(future)
                elif executor:  # the sweep's own workers are ended instead
                    future.cancel()


def _next(finished: SimpleQueue[_Pending], pool: Executor, options: SolveOptions) -> _Pending:
    while True:
        try:
            return finished.get(timeout=_POLL_S)
        except Empty:
            _check_on(pool, options)


def _check_on(pool: Executor, options: SolveOptions) -> None:
    if isinstance(pool, Cluster) and not pool.has_workers():
        options.tell("Waiting for a Dask worker")


def _common_warnings(points: Sequence[Point]) -> list[str]:
    """Those of every design, and a count of the points that have more."""
    each_point = [point.result.warnings for point in points if point.result.closes]
    common = [text for text in (each_point or [()])[0] if all(text in other for other in each_point)]
    if others := [
        [text for text in each if text not in common] for each in each_point if set(each) - set(common)
    ]:
        common.append(f"At {len(others)} of the points there is more to note, such as: {others[0][0]}")
    return common
