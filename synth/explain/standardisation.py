"""What the limits on `kits` add to the cost, found by designing with any number of them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from linkwright.models.system.network import Goal, Network
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.optimise.any_size import least
from linkwright.synth.optimise.optimum import no_worse_than
from linkwright.synth.results import phrases
from linkwright.synth.results.result import Binding
from linkwright.synth.search.minimise import is_small
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.side_questions import fits_a_fork, from_scratch
from linkwright.synth.search.tree import Question

_LEAST_WORK, _WORK_PER_STATION = 2500.0, 30.0


@dataclass(frozen=True)
class _Cheapest:
    cost: float
    bound: float
    cut_short: bool


def _cheapest(network: Network, question: Question, options: SolveOptions) -> _Cheapest:
    with options.for_at_most(max(options.work, _LEAST_WORK + _WORK_PER_STATION * len(network.stations))):
        found = least(replace(network, kit_limits={}), question, options)
        return _Cheapest(found.value, found.bound, options.spent)


@dataclass(frozen=True)
class Standardisation:
    """`_begun` waits for the design of `_network` with any kits, where that needs nothing of the best one."""

    _network: Network
    _goal: Goal
    _options: SolveOptions
    _begun: Callable[[], _Cheapest] | None = None

    def cost(
        self, network: Network, score: float, total: float, doubt: float
    ) -> tuple[float | None, list[Binding]]:
        """For the same score of the objective. `network` may have lost sites that no kit serves.

        Where that takes long, or a design may cost `doubt` less than `total` even within the limits, there is
        no figure, but a line with its proven range.
        """
        options = self._options
        if not network.kit_limits or options.spent:
            return None, []
        options.tell("Designing with any number of kits, to compare")
        if self._begun and network is self._network:
            cheapest = self._begun()
        else:
            as_good, limits = no_worse_than(network, self._goal, score)
            cheapest = _cheapest(as_good, Question(COST, limits, total), options)
        savings = [max(total - each, 0.0) for each in (cheapest.cost + doubt, cheapest.bound)]
        if not (cheapest.cut_short or doubt):
            return savings[0], []
        low, high = (phrases.amount(each, network.currency) for each in savings)
        words = f"The limit on different kits costs between {low} and {high}"
        return None, [Binding("limit", "kits", words)] * (not options.spent)


@contextmanager
def standardisation(network: Network, goal: Goal, options: SolveOptions) -> Iterator[Standardisation]:
    """Around the search for the design. Where that is for the least cost, the two may run side by side."""
    if not network.kit_limits or goal.objective != COST or is_small(network):
        yield Standardisation(network, goal, options)
        return
    question = partial(_cheapest, network, Question(COST, goal.limits), options)
    with from_scratch(question, options, fits_a_fork(network)) as begun:
        yield Standardisation(network, goal, options, begun)
