"""How long a search may run, and whom it tells of its progress."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from linkwright.problems.values.errors import InputError

if TYPE_CHECKING:
    from linkwright.models.system.network import Network, Quantity
    from linkwright.synth.bounds.pricing import RowDuals
    from linkwright.synth.candidates.decomposition import Decomposition
    from linkwright.synth.formulation.solutions import Solution

DEFAULT_GAP = 1e-4
DEFAULT_TIME_LIMIT_S = 300.0
SIDE_QUESTION_WORK = 20_000.0
SEARCHING = "Searching"  # opens each status of the search itself
_GRACE_S = 10.0


@dataclass
class SolveOptions:
    gap: float = DEFAULT_GAP
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    progress: Callable[[str], None] | None = None
    interrupted: bool = False
    started_s: float = field(default_factory=time.monotonic)
    # Work is counted, not timed, so that answers do not depend on the clock. A unit takes about 1 ms.
    work: float = 0.0
    most_work: float = math.inf
    solver_errors: list[str] = field(default_factory=list)  # those that no bound rests on
    # What one search leaves for the next, which is mostly of a like problem.
    decompositions: list["Decomposition"] = field(default_factory=list)
    last_design: "Network | None" = None
    sample_design: "Network | None" = None  # of a few sites, which is a start but no answer
    last_duals: dict["Quantity", "RowDuals"] = field(default_factory=dict)  # by objective
    watch: Callable[["Solution", float], None] | None = None  # told each search's best so far, and its bound
    _kept_back: float = field(default=0.0, init=False)

    @property
    def seconds_left(self) -> float:
        limit_s = self.time_limit_s * (1 if self.last_design is None else 1 - self._kept_back)
        return -math.inf if self.interrupted else self.started_s + limit_s - time.monotonic()

    @property
    def spent(self) -> bool:
        return self.seconds_left <= 0 or self.work >= self.most_work

    @property
    def seconds_left_for_a_first_design(self) -> float:
        """A little more, since stopping with nothing helps nobody."""
        return self.seconds_left + _GRACE_S * (self.last_design is None)

    @contextmanager
    def for_at_most(self, work: float = SIDE_QUESTION_WORK) -> Iterator[None]:
        """For side questions, which should not take as long as the design may."""
        whole = self.most_work
        self.most_work = min(whole, self.work + work)
        try:
            yield
        finally:
            self.most_work = whole

    @contextmanager
    def keeping_back(self, part: float) -> Iterator[None]:
        """Of the time limit, once there is a design. Within that, a part of 0 frees it."""
        kept, self._kept_back = self._kept_back, part
        try:
            yield
        finally:
            self._kept_back = kept

    def afresh(self) -> "SolveOptions":
        return SolveOptions(self.gap, self.time_limit_s, self.progress)

    def forget(self) -> None:
        """The next search goes just as it would in a new run."""
        self.decompositions, self.last_design, self.last_duals = [], None, {}
        self.sample_design = None

    def tell(self, message: str) -> None:
        if self.progress is not None:
            self.progress(message)

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C ends the search at its next step; a second one raises as usual."""
        usual = signal.default_int_handler
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) != usual
        ):
            yield
            return

        def stop(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)


def options_of(
    gap: float | None, time_limit_s: float | None, progress: Callable[[str], None] | None
) -> SolveOptions:
    """A caller's figures, checked, with the defaults for those left out."""
    gap = DEFAULT_GAP if gap is None else gap
    time_limit_s = DEFAULT_TIME_LIMIT_S if time_limit_s is None else time_limit_s
    if not (isinstance(gap, int | float) and 0 <= gap <= 0.5):
        raise InputError(f"gap: {gap!r} is not a fraction from 0 to 0.5. For 0.1 %, write 0.001.")
    if not (isinstance(time_limit_s, int | float) and time_limit_s >= 0):
        raise InputError(f"time_limit_s: {time_limit_s!r} is not a time. Give a number of seconds.")
    return SolveOptions(gap, time_limit_s, progress)
