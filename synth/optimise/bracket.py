"""The hardest requirement that some design meets, found by asking whether any design exists."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from linkwright.models.system.network import Network, Quantity
from linkwright.synth.formulation.node import HubKits
from linkwright.synth.optimise.any_size import least
from linkwright.synth.search.minimise import EXACT_GAP, Least, any_design
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.unrefuted import Unrefuted

_MOST_SPANS, _SAMPLES = 600, 60
_FIRST_STEP = 1.05
_FIRST_WORK, _WORK_GROWS = 1000.0, 2
_FEW_NODES = 4


def _next_score(low: float, high: float, width: float) -> float:
    """The middle; or the hardest score whose failure would end the bisection, which is easier to refute."""
    return min(math.sqrt(low * high), high * math.exp(-0.999 * width))


@dataclass
class Bracket:
    """What is known of the least score at which `asked(score)` has a design. A lower score is harder."""

    asked: Callable[[float], Network | None]
    limits: Mapping[Quantity, float]
    options: SolveOptions
    proven: float = 0.0  # no design exists below this
    score: float = math.inf
    found: Least | None = None
    hub_kits: HubKits = field(default_factory=dict)  # no design at `score` or below has any other
    _left: dict[float, Unrefuted] = field(default_factory=dict, init=False)  # by the scores that were tried
    _allowed_work: float = field(default_factory=lambda: _FIRST_WORK, init=False)

    def left_at(self, score: float) -> Unrefuted | None:
        """Nodes that hold every design at that score, from the nearest step that was no harder."""
        return self._left.get(min((each for each in self._left if each >= score), default=math.inf))

    def _probe(self, network: Network | None, within: Unrefuted | None = None) -> Least:
        if network is None:
            return Least(None, math.inf, math.inf)
        question = replace(any_design(network, self.limits), hub_kits=self.hub_kits, within=within)
        return least(network, question, self.options)

    def _try(self, score: float) -> Least:
        outcome = self._probe(self.asked(score), self.left_at(score))
        if outcome.design is not None:
            self.score, self.found = score, outcome
        return outcome

    def admits(self, score: float) -> bool:
        """Only where asking for less never takes a design away, so that one failure rules out all below."""
        if score >= self.score or score <= self.proven:
            return score >= self.score
        is_first, outcome = self.found is None, self._try(score)
        if outcome.is_impossible:
            self.proven = score
        elif outcome.design is not None:
            self.hub_kits = outcome.hub_kits
        # A step that is far from the end makes splits that the later ones would not.
        if (
            outcome.unrefuted
            and not is_first
            and (len(outcome.unrefuted) > _FEW_NODES or self.left_at(score))
        ):
            self._left[score] = outcome.unrefuted
            if outcome.design is not None:  # so no later step is easier
                self._left = {each: left for each, left in self._left.items() if each <= score}
        return outcome.design is not None

    def _admits_in_good_time(self, score: float) -> bool | None:
        """None where that takes much more work than the scores before it."""
        started = self.options.work
        with self.options.for_at_most(self._allowed_work):
            admitted = self.admits(score)
            stalled = self.options.spent and self.proven < score < self.score
        self._allowed_work = max(self._allowed_work, _WORK_GROWS * (self.options.work - started))
        return None if stalled else admitted

    def _around(self, guess: float, low: float, high: float) -> tuple[float, float]:
        """Narrower ends, from steps that grow away from the guess."""
        step = _FIRST_STEP
        while low < guess < high and not self.options.spent:
            low, high, guess = (
                (low, guess, guess / step) if self.admits(guess) else (guess, high, guess * step)
            )
            step **= 3
        return low, high

    def bisect(self, hardest: float, easiest: float, gap: float, guess: float = 0.0) -> None:
        """On the same condition as `admits`."""
        low, high = self._around(guess, hardest, easiest)
        if not self.admits(high) or (low == hardest and self.admits(low)):
            return
        width, planned = 0.9 * max(gap, EXACT_GAP), list[float]()
        while math.log(high / low) > width and not self.options.spent:
            planned = [each for each in planned if low < each < high] or [_next_score(low, high, width)]
            score = planned.pop()
            if (admitted := self._admits_in_good_time(score)) is None:
                # It lies very near the least score, so one on either side is easier and will do as well.
                # The harder goes first, from where this one stopped.
                planned = [score * math.exp(side * 0.49 * width) for side in (1, -1)]
            else:
                low, high = (low, score) if admitted else (score, high)

    def sweep(
        self, spanned: Callable[[float, float], Network], hardest: float, easiest: float, gap: float
    ) -> None:
        """Where designs may lie in separate stretches of score: rules out span after span from the hard end.

        `spanned(harder, easier)` must have a design if any score between the two has one.
        """
        if not self._try(hardest).is_impossible:
            return
        self.proven, width, gap = hardest, math.log(easiest / hardest), 0.9 * max(gap, EXACT_GAP)
        for _ in range(_MOST_SPANS):
            left = math.log(self.score / self.proven)
            if self.proven >= easiest or left <= gap or self.options.spent:
                return
            end = min(self.proven * math.exp(min(width, left / 2)), easiest)
            width = math.log(end / self.proven)
            if self._probe(spanned(self.proven, end)).is_impossible:
                self.proven, width = end, 1.5 * width
            else:
                self._try(end)
                width /= 2
        # The proof has stalled, but a design is still worth having.
        for score in np.geomspace(self.proven, min(self.score, easiest), _SAMPLES)[1:-1].tolist():
            if self.options.spent or self._try(score).design is not None:
                return
