"""The few stations beside a star's remotes, each with carriers of its own to or from the hub."""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Indices, take
from linkwright.synth.bounds.reduced_costs import Candidates
from linkwright.synth.candidates.decomposition import Decomposition, DedicatedCarrier, StationClass
from linkwright.synth.formulation.assignments import Assignment
from linkwright.synth.knapsack.amounts import Amounts
from linkwright.synth.knapsack.room import joined, require_room

_MOST_STATIONS = 3  # since their ways multiply


@dataclass(frozen=True)
class Ways:
    """A row for each way to choose."""

    taken: Array  # [way, amount]
    picks: Indices  # station by station: its option, and then each carrier's candidate


def far_ends(decomposition: Decomposition) -> list[StationClass]:
    """The classes that are no hub, and hear no broadcast carrier."""
    return [each for each in decomposition.classes if not (each.is_hub or each.receptions)]


def has_plain_trunks(decomposition: Decomposition) -> bool:
    """Or none. No far end shares an HPA among carriers, a TDMA pool, or a limit on kits."""
    classes = far_ends(decomposition)
    return sum(len(each.stations) for each in classes) <= _MOST_STATIONS and all(
        each.carriers_sent <= 1
        and each.stations[0].group not in decomposition.network.kit_limits
        and not any(own.carriers[0].contention for own in each.dedicated_carriers)
        for each in classes
    )


class Trunks:
    def __init__(self, amounts: Amounts, listed: Candidates) -> None:
        self._amounts, self._listed = amounts, listed
        self._classes = far_ends(amounts.scope.usage.decomposition)
        self._by_station = [ways for each in self._classes for ways in self._ways_of(each)]

    def _ways_of(self, far: StationClass) -> list[Ways]:
        amounts, listed, options = self._amounts, self._listed, self._listed.options[far]
        ways = Ways(amounts.of_options(listed, far), np.arange(len(options.kit))[:, None])
        for each in far.dedicated_carriers:
            way, use = joined(ways.picks[:, 0], listed.uses[each].option)
            ways = Ways(
                ways.taken[way] + amounts.of_uses(listed, far, each)[use], np.c_[ways.picks[way], use]
            )
        return [take(ways, options.station[ways.picks[:, 0]] == each) for each in range(len(far.stations))]

    def _charges(self, prices: Array) -> list[Array]:
        require_room(sum(len(each.taken) for each in self._by_station), prices.shape[1])
        return [each.taken @ prices for each in self._by_station]

    def least(self, prices: Array) -> Array:
        """At each set of prices."""
        return sum((each.min(axis=0) for each in self._charges(prices)), np.zeros(prices.shape[1]))

    def within(self, room: Array, prices: Array) -> Ways:
        """Those of them all that are charged less than the `room` at each set of prices."""
        ways = Ways(self._amounts.table(1, ()), np.zeros((1, 0), np.intp))
        by_station = self._charges(prices)
        spare = (room - sum(each.min(axis=0) for each in by_station))[None]
        for own, charges in zip(self._by_station, by_station, strict=True):
            excess = charges - charges.min(axis=0)
            near = np.flatnonzero((excess < spare.max(axis=0, initial=0.0)).all(axis=1))
            require_room(spare.size, len(near))
            way, place = np.nonzero((excess[near] < spare[:, None]).all(axis=2))
            spare, own = spare[way] - excess[near[place]], take(own, near[place])
            ways = Ways(ways.taken[way] + own.taken, np.c_[ways.picks[way], own.picks])
        return ways

    def assignment(self, picks: Indices) -> Assignment:
        kit, hpa, modcod = {}, {}, dict[DedicatedCarrier, Indices]()
        for far in self._classes:
            own, picks = np.split(picks, [len(far.stations) * (1 + len(far.dedicated_carriers))])
            option, *uses = own.reshape(len(far.stations), -1).T
            kit[far], hpa[far] = self._listed.options[far].kit[option], self._listed.options[far].hpa[option]
            for each, use in zip(far.dedicated_carriers, uses, strict=True):
                modcod[each] = self._listed.uses[each].modcod[use]
        return Assignment(kit, hpa, modcod)
