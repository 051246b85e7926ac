"""The design with the least of one measure, among the parts that the stations list."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from linkwright.models.system.network import Network, Quantity
from linkwright.synth.candidates.antennas import LumpTaken
from linkwright.synth.candidates.reuse import decomposition_for
from linkwright.synth.formulation.node import HubKits, hub_kits_in
from linkwright.synth.formulation.objectives import COST, SATELLITE_EIRP
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.formulation.solutions import Solution, design_of
from linkwright.synth.search.free_parts import with_best_parts, with_every_lnb
from linkwright.synth.search.options import DEFAULT_GAP, SolveOptions
from linkwright.synth.search.tree import SMALL_NETWORK_STATIONS, Found, Question, Search
from linkwright.synth.search.unrefuted import Unrefuted

EXACT_GAP = 1e-7


@dataclass(frozen=True)
class Least:
    """No design has less than `bound`, which is infinite where it is proven that there is none."""

    design: Network | None
    value: float
    bound: float
    solution: Solution | None = None
    hub_kits: HubKits = field(default_factory=dict)  # no design that would do as well has any other
    unrefuted: Unrefuted | None = None  # where any would do, the nodes that hold them all

    @property
    def is_impossible(self) -> bool:
        return self.design is None and math.isinf(self.bound)


def _may_run_out_of_power(network: Network) -> bool:
    used = {name: network.transponders[name] for name in {c.transponder for c in network.carriers.values()}}
    return all(
        each.eirp_dbw is not None and not each.amplifier and network.tells_eirp(name)
        for name, each in used.items()
    )


def any_design(network: Network, limits: Mapping[Quantity, float]) -> Question:
    """What may run out prunes best as the thing to be made small: a limit, or the satellite's power.

    Cost would lead to the cheap kits first, each of which must then be ruled out alone.
    """
    if limits:
        scarce = COST if COST in limits else next(iter(limits))
    else:
        scarce = SATELLITE_EIRP if _may_run_out_of_power(network) else COST
    return Question(scarce, limits, first_only=True)


def is_small(network: Network) -> bool:
    """Whether there are few enough stations to solve to the end, and to solve again for comparisons."""
    return len(network.stations) <= SMALL_NETWORK_STATIONS


def is_solved_to_the_end(network: Network, options: SolveOptions) -> bool:
    """A small network is, since that is quick, unless a wide gap was asked for."""
    return is_small(network) and options.gap <= DEFAULT_GAP


def gap_for(network: Network, options: SolveOptions) -> float:
    """The gap to which this network is searched, which may be less than the one asked for."""
    if is_solved_to_the_end(network, options):
        return EXACT_GAP
    # The budget's figure may lie a rounding above the search's, and must still be within the gap.
    return max(options.gap - EXACT_GAP, EXACT_GAP)


def least_listed(
    network: Network, question: Question, options: SolveOptions, gap: float | None = None
) -> Least:
    """The search on one network. Its tables and its design are kept in `options` for the next."""
    gap = gap_for(network, options) if gap is None else gap
    asked = network if question.weighs_money else with_best_parts(network)

    def searched(*, lumps: bool) -> tuple[Usage, Found]:
        options.work += 5 + len(network.stations) / 2
        if asked is not network and not network.kit_limits:
            # Fewer LNBs can use the whole network's tables, so the tie's search gets what is worked in them.
            decomposition_for(network, options.decompositions)
        decomposition = decomposition_for(asked, options.decompositions, lumps=lumps)
        search = Search(decomposition, question, options, max(gap, EXACT_GAP))
        return search.usage, search.run()

    try:
        # Any other measure is mostly least with the largest dishes.
        usage, found = searched(lumps=question.measure == COST and not is_small(network))
    except LumpTaken:
        options.decompositions.clear()
        usage, found = searched(lumps=False)
    unrefuted = Unrefuted(usage, found.unrefuted) if question.first_only else None
    if found.solution is None:
        return Least(None, math.inf, found.bound, unrefuted=unrefuted)
    options.last_design = design_of(found.solution)
    hub_kits = hub_kits_in(usage.decomposition, [each.node for each in found.unrefuted])
    hub_kits = hub_kits if asked is network else with_every_lnb(hub_kits, network)
    return Least(options.last_design, found.solution.value, found.bound, found.solution, hub_kits, unrefuted)
