"""Side questions that share no tables, answered on as many cores as there are.

Each starts from the same state with the same allowance of work, so no answer depends on where it is worked.
"""

import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, TypeVar

from linkwright.models.maths.cores import core_count
from linkwright.models.system.network import Network
from linkwright.synth.search.options import SolveOptions

Answer = TypeVar("Answer")

_MOST_STATIONS_TO_FORK = 1001  # more take much memory in each process

_may_fork = False
_forked: Sequence[Callable[[], Any]] = ()  # a fork inherits these, which no pickle could carry


@contextmanager
def forks_allowed() -> Iterator[None]:
    """For a command, which owns its process. A library's caller may hold what a fork would break."""
    global _may_fork
    _may_fork = sys.platform == "linux"
    try:
        yield
    finally:
        _may_fork = False


def fits_a_fork(network: Network) -> bool:
    """Whether a second process can afford the memory for its tables."""
    return len(network.stations) <= _MOST_STATIONS_TO_FORK


def _afresh(question: Callable[[], Answer], options: SolveOptions) -> tuple[Answer, float]:
    """With the work that it took. `options` are left as they were."""
    kept = (
        options.work,
        options.decompositions,
        options.last_design,
        options.last_duals,
        options.sample_design,
    )
    options.decompositions, options.last_duals = [], dict(options.last_duals)
    try:
        return question(), options.work - kept[0]
    finally:
        options.work, options.decompositions, options.last_design, options.last_duals = kept[:4]
        options.sample_design = kept[4]


def _forked_question(number: int) -> Any:
    return _forked[number]()


def _from_forks(
    questions: Sequence[Callable[[], Answer]], options: SolveOptions
) -> Generator[Answer, None, None]:
    """In order. Closing this ends the forks."""
    from concurrent.futures import BrokenExecutor, wait

    from linkwright.synth.search.processes import LOOK_UP_EVERY_S, local_executor

    global _forked
    _forked, progress, options.progress = questions, options.progress, None
    try:
        with local_executor(len(questions)) as pool:
            futures = [pool.submit(_forked_question, number) for number in range(len(questions))]
            options.progress = progress
            for question, future in zip(questions, futures, strict=True):
                while not wait([future], LOOK_UP_EVERY_S).done:
                    if options.interrupted:
                        raise GeneratorExit
                yield question() if isinstance(future.exception(), BrokenExecutor) else future.result()
    except GeneratorExit:
        pass
    finally:
        _forked, options.progress = (), progress


def answers(
    questions: Sequence[tuple[str, Callable[[], Answer]]], options: SolveOptions, are_long: bool
) -> list[Answer]:
    """Of the first questions, until the work or time is spent. Each comes with the words for its status."""
    asked = [partial(_afresh, question, options) for _, question in questions]
    forks = _may_fork and are_long and min(len(asked), core_count()) > 1
    found, work = list[Answer](), options.work
    with closing(_from_forks(asked, options) if forks else (each() for each in asked)) as coming:
        for words, _ in questions:
            if options.spent or work >= options.most_work:
                break
            options.tell(words)
            if (answered := next(coming, None)) is None:
                break
            found.append(answered[0])
            work += answered[1]
    options.work = work
    return found


@contextmanager
def alongside(
    work: Callable[[], Answer], is_long: bool, is_stopped: Callable[[], bool] = lambda: False
) -> Iterator[Callable[[], Answer]]:
    """Gives what returns the answer, of work that shares nothing with the search. A fork may start on it."""
    if not (_may_fork and is_long and core_count() > 1):
        yield work
        return
    from linkwright.synth.search.processes import in_a_fork

    with in_a_fork(work, is_stopped) as answer:
        yield answer


@contextmanager
def from_scratch(
    question: Callable[[], Answer], options: SolveOptions, is_long: bool
) -> Iterator[Callable[[], Answer]]:
    """`alongside` for a search. It goes as in a new run, and in silence, whenever it is worked."""

    def blank() -> Answer:
        kept = options.progress, options.watch
        options.forget()
        options.work, options.progress, options.watch = 0.0, None, None
        try:
            return question()
        finally:
            options.progress, options.watch = kept

    def work() -> Answer:
        return _afresh(blank, options)[0]

    with alongside(work, is_long, lambda: options.interrupted) as answer:
        yield answer
