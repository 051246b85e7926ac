"""One remote with one or two carriers: each kit with each pair of MODCODs, weighed outright.

Duals flatter a choice that is short of bandwidth or of power. So few choices need none: each gets the HPAs
and the lease that it really takes. The least is a node's bound, and in a concrete node its best design.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from math import prod

import numpy as np

from linkwright.models.maths.arrays import Array, Indices
from linkwright.synth.bounds.outright import RECENT, Cheapest, Parts, appraiser_for, parts_in, summed
from linkwright.synth.candidates.decomposition import Decomposition, DedicatedCarrier, StationClass, pool_of
from linkwright.synth.formulation.assignments import SLACK, Assignment
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import DedicatedUsage, Usage

_MOST_CHOICES = 10_000_000
_FIRST_REACH = 1.03  # times the least rough value: the choices that are weighed first


@dataclass(frozen=True)
class _Carried:
    """What a carrier takes, as [resource, chain, MODCOD]. One MODCOD more takes the least of each."""

    keys: list[Key]
    amounts: Array


def lone_remote(decomposition: Decomposition) -> StationClass | None:
    """The one remote, if every carrier is its own and no station's choice ties another's."""
    remotes = [each for each in decomposition.classes if not each.is_hub]
    if len(remotes) != 1 or len(remotes[0].stations) != 1 or decomposition.broadcasts:
        return None
    own = remotes[0].dedicated_carriers
    if not 1 <= len(own) <= 2 or any(hub.dedicated_carriers for hub in decomposition.hubs):
        return None
    if decomposition.tiers or decomposition.network.kit_limits:
        return None
    choices = len(remotes[0].kits.dish) * prod(len(each.modcods) for each in own)
    return remotes[0] if choices <= _MOST_CHOICES else None


class OneLink:
    def __init__(self, usage: Usage, remote: StationClass) -> None:
        self.usage, self.remote, self.carriers = usage, remote, remote.dedicated_carriers
        self._appraiser = appraiser_for(usage)

    def _carried(self, dedicated: DedicatedCarrier, found: DedicatedUsage) -> _Carried:
        taken = summed(found.terms, found.viable.shape[1:])
        if dedicated.sender is self.remote:
            taken["load", self.remote] += found.rating_w[0]
        if dedicated.carriers[0].contention:
            for kind, amount in (("allocated", found.allocated_hz), ("share", found.share)):
                taken["peak", (kind, pool_of(dedicated.carriers[0]))] += amount[0]
        amounts = np.array(list(taken.values()))
        least = np.where(found.viable[0], amounts, np.inf).min(axis=2, keepdims=True)
        return _Carried(list(taken), np.concatenate([amounts, least], axis=2))

    def _weighed(
        self, parts: dict[StationClass, Parts], carried: list[_Carried], kit: Indices, *modcods: Indices
    ) -> tuple[Array, dict[StationClass, Indices]]:
        """Each choice's value, which is infinite where it breaks a constraint, and its HPAs."""
        used: dict[Key, Array] = defaultdict(lambda: np.zeros(len(kit)))
        peaks: dict[Key, Array] = {}
        for dedicated, each, modcod in zip(self.carriers, carried, modcods, strict=True):
            places = dedicated.chain_of_kit[kit] * each.amounts.shape[2] + modcod
            taken = each.amounts.reshape(len(each.keys), -1).take(places, axis=1)
            for key, amount in zip(each.keys, taken, strict=True):
                if key[0] == "peak":
                    peaks[key[1]] = np.maximum(peaks.get(key[1], 0.0), amount)
                else:
                    used[key] = used[key] + amount if key in used else amount
        hpas = {}
        for station_class, own in parts.items():
            rating = np.searchsorted(station_class.kits.ratings_w * SLACK, used["load", station_class])
            hpas[station_class] = own.hpa[rating]
            for key, amounts in own.by_rating.items():
                used[key] += amounts[rating]
            for key, amounts in own.by_kit.items():
                used[key] += amounts[kit if station_class is self.remote else 0]
        values = self._appraiser.value(used, peaks) + np.zeros(len(kit))
        for hpa in hpas.values():
            values[hpa < 0] = np.inf
        return values, hpas

    def _rough(self, node: Node, parts: dict[StationClass, Parts], carried: list[_Carried]) -> list[Array]:
        """For each carrier, as [kit, MODCOD]: a bound on the choices that have it, whatever the other has."""
        viable = [self.usage.dedicated(node, each).viable[0, each.chain_of_kit] for each in self.carriers]
        served = np.all([self.usage.kits(node, self.remote).allowed[0], *(each.any(1) for each in viable)], 0)
        if len(viable) == 1:
            return [np.where(viable[0] & served[:, None], 0.0, np.inf)]
        (kit, own), (other_kit, other) = (np.nonzero(each & served[:, None]) for each in viable)
        least, other_least = np.full(len(other), viable[0].shape[1]), np.full(len(own), viable[1].shape[1])
        choices = (np.concatenate(each) for each in ((kit, other_kit), (own, least), (other_least, other)))
        values, _ = self._weighed(parts, carried, *choices)
        first, second = (np.full(each.shape, np.inf) for each in viable)
        first[kit, own], second[other_kit, other] = values[: len(own)], values[len(own) :]
        return [first, second]

    def _cheapest(self, node: Node, found: list[DedicatedUsage], cutoff: float) -> Cheapest:
        usage, parts = self.usage, parts_in(self.usage, node)
        carried = [
            usage.memory.recall((each, "carried"), own, partial(self._carried, each, own), RECENT)
            for each, own in zip(self.carriers, found, strict=True)
        ]
        rough = self._rough(node, parts, carried)
        least = float(np.max([each.min(axis=1) for each in rough], axis=0).min())
        if least >= cutoff:
            return Cheapest(least, None)
        reach = min(least * _FIRST_REACH, cutoff)
        while True:
            near = [each <= min(reach, np.finfo(float).max) for each in rough]
            kit, *modcods = np.nonzero(near[0])
            if len(near) == 2:
                pairs, other = np.nonzero(near[1][kit])
                kit, modcods = kit[pairs], [modcods[0][pairs], other]
            values, hpas = self._weighed(parts, carried, kit, *modcods)
            best = float(values.min(initial=np.inf))
            if min(best, cutoff) <= reach:
                break
            reach = min(best, cutoff)
        if best >= cutoff:
            farther = (float(each.min(initial=np.inf, where=each > reach)) for each in rough)
            return Cheapest(min(best, *farther), None)
        chosen = values.argmin(axis=0, keepdims=True)
        assignment = Assignment(
            {each: np.zeros(1, int) for each in hpas} | {self.remote: kit[chosen]},
            {key: each[chosen] for key, each in hpas.items()},
            {key: each[chosen] for key, each in zip(self.carriers, modcods, strict=True)},
        )
        return Cheapest(best, assignment)

    def cheapest(self, node: Node, cutoff: float) -> Cheapest:
        """By the tables as they now stand."""
        found = [self.usage.dedicated(node, each) for each in self.carriers]
        state, work = (*found, *node.sets.values(), cutoff), partial(self._cheapest, node, found, cutoff)
        return self.usage.memory.recall("cheapest", state, work, RECENT)
