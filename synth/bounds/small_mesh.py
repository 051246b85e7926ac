"""A small mesh: its MODCODs weighed outright, one sender after another.

A few carriers fill a lease badly, and share HPAs that come in steps, so duals flatter them. Here each mix of
one sender's MODCODs gets its HPA, and the senders' mixes are joined in turn. A mix is dropped where another
of the same price takes no more bandwidth or power, or where its reduced cost leaves it no chance.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from linkwright.models.maths.arrays import Array, Indices, take
from linkwright.synth.bounds.outright import (
    RECENT,
    Cheapest,
    Parts,
    appraiser_for,
    parts_in,
    summed,
    undominated,
)
from linkwright.synth.bounds.pricing import Duals, SubproblemSolution
from linkwright.synth.candidates.decomposition import Decomposition, DedicatedCarrier, StationClass
from linkwright.synth.formulation.assignments import SLACK, Assignment
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import DedicatedUsage, Usage

_MOST_CARRIERS = 12  # as four stations have. Among five, a mixed-integer model is quicker
_MOST_MIXES, _MOST_OVERFLOWS = 400_000, 4  # in one node; and the nodes that pass that, before none is tried
_MIXES_PER_WORK = 4000
_FIRST_REACH = 1.02  # times the bound at the duals: the designs that are looked for first
_ALLOCATED, _SHARE, _LOAD = -3, -2, -1  # columns of a mix's amounts, which start with the measures
_LIMITED = slice(1, _ALLOCATED)  # the measures after the objective

KitSets = dict[StationClass, Indices]


class TooManyMixes(Exception):
    """The node is left to a mixed-integer model."""

    work = 0.0  # that went before it


@dataclass(frozen=True)
class _Mixes:
    """A row for each. `picks` are its MODCODs and HPAs, in the order in which they were joined."""

    amounts: Array
    charge: Array  # at the duals
    picks: Indices

    def joined(self, other: "_Mixes", room: float, most: int) -> "_Mixes":
        """Each with each, where together they lie within `room` of the least charge."""
        order = other.charge.argsort(kind="stable")
        left = room - (self.charge - self.charge.min())
        counts = np.searchsorted(other.charge[order] - other.charge.min(), left, side="right")
        if counts.sum() > most:
            raise TooManyMixes
        own = np.repeat(np.arange(len(counts)), counts)
        far = order[np.arange(len(own)) - (counts.cumsum() - counts)[own]]
        picks = np.concatenate([self.picks[own], other.picks[far]], axis=1)
        return _Mixes(self.amounts[own] + other.amounts[far], self.charge[own] + other.charge[far], picks)

    def within(self, room: float, spare: Array) -> "_Mixes":
        """Those within `room` of the least charge, and `spare` of the least of each limited measure."""
        taken = self.amounts[:, _LIMITED]
        keeps_limits = (taken <= taken.min(axis=0) + spare).all(axis=1)
        return take(self, keeps_limits & (self.charge <= self.charge.min() + room))

    def undominated(self) -> "_Mixes":
        """Among those that add the same to each measure. Loads do not count."""
        amounts = self.amounts
        return take(self, undominated(amounts[:, _ALLOCATED], amounts[:, _SHARE], amounts[:, :_ALLOCATED]))


def is_a_small_mesh(decomposition: Decomposition) -> bool:
    """Lone stations in one pool, at most one of them a remote, with nothing else to tie their choices."""
    classes, network = decomposition.classes, decomposition.network
    return (
        len(decomposition.hubs) >= max(len(classes) - 1, 2)
        and len(classes) == len(network.stations)
        and len(network.carriers) <= _MOST_CARRIERS
        and len(decomposition.pools) == 1
        and not (decomposition.broadcasts or decomposition.pairs or decomposition.tdma)
        and not (decomposition.tiers or network.kit_limits)
    )


class SmallMesh:
    def __init__(self, usage: Usage) -> None:
        self.usage, self._appraiser = usage, appraiser_for(usage)
        classes, (pool,) = usage.decomposition.classes, usage.decomposition.pools
        measures = [("measure", number) for number in range(len(usage.measures))]
        self._keys = [*measures, ("allocated", pool), ("share", pool)]
        self._owners = {each: owner for owner in classes for each in owner.dedicated_carriers}
        self._sent = {
            sender: [each for each in self._owners if each.sender is sender] for sender in (*classes, None)
        }
        self.overflows = self._mixes = 0
        self.needs_duals = any(each.usable.sum() > 1 for each in self._owners)  # to thin out its mixes

    def suits(self, node: Node) -> bool:
        """Only the hubs' LNBs may be open. Where HPA power counts few mixes beat others, so most overflow."""
        choices = (node.choice(hub, sending=True) or () for hub in self.usage.decomposition.hubs)
        return self.overflows < _MOST_OVERFLOWS and all(len(each) == 1 for each in choices)

    def _amounts(self, found: DedicatedUsage) -> Array:
        """As [chain, MODCOD, column]; infinite where the link cannot close."""
        taken = summed(found.terms, found.viable.shape[1:])
        amounts = np.stack([*(taken[key] for key in self._keys), found.rating_w[0]], axis=2)
        return np.where(found.viable[0, :, :, None], amounts, np.inf)

    def _of_parts(self, amounts: dict[Key, Array], chosen: Indices) -> Array:
        found = np.zeros((len(chosen), len(self._keys) + 1))
        for column, key in enumerate(self._keys):
            if key in amounts:
                found[:, column] = amounts[key][chosen]
        return found

    def _kit_sets(self, node: Node, relaxed: SubproblemSolution) -> Iterator[tuple[float, KitSets]]:
        """With the bound that the duals give each, the lowest first. They differ in the remote's kits."""
        decomposition = self.usage.decomposition
        kits = {hub: np.flatnonzero(self.usage.kits(node, hub).allowed[0]) for hub in decomposition.hubs}
        remote = next((each for each in decomposition.classes if not each.is_hub), None)
        if remote is None:
            yield relaxed.bound, kits
            return
        totals = relaxed.subproblems[remote].totals()[0]
        sets = np.arange(len(totals)) if node.is_concrete else remote.kits.sending.of_kit
        for number in dict.fromkeys(sets[totals.argsort(kind="stable")].tolist()):
            own = np.flatnonzero((sets == number) & (totals < np.inf))
            if len(own):
                yield relaxed.bound + float(totals[own].min() - totals.min()), kits | {remote: own}

    def _joined(self, some: _Mixes, more: _Mixes, room: float) -> _Mixes:
        joined = some.joined(more, room, _MOST_MIXES - self._mixes)
        self._mixes += len(joined.charge)
        return joined

    def _of_sender(
        self, sender: StationClass, parts: Parts, carriers: list[_Mixes], rates: Array, room: float
    ) -> _Mixes:
        """Each with the cheapest HPA that carries it."""
        mixes = reduce(partial(self._joined, room=room), carriers, _nothing(len(rates)))
        rating = np.searchsorted(sender.kits.ratings_w * SLACK, mixes.amounts[:, _LOAD])
        of_hpa, hpa = self._of_parts(parts.by_rating, rating), parts.hpa[rating]
        mixes = _Mixes(
            mixes.amounts + of_hpa, mixes.charge + of_hpa @ rates, np.c_[mixes.picks, hpa.astype(np.int16)]
        )
        return take(mixes, hpa >= 0)

    def _with_kits(
        self,
        kits: KitSets,
        parts: dict[StationClass, Parts],
        amounts: dict[DedicatedCarrier, Array],
        duals: Duals,
        limit: float,
    ) -> Cheapest | None:
        """The least below `limit`. A set of kits is as good as its best, and as cheap as its cheapest."""
        rates = np.array([*(duals.of.get(key, 0.0) for key in self._keys), 0.0])
        of_kits = sum(self._of_parts(parts[each].by_kit, own).min(axis=0) for each, own in kits.items())
        room, carriers = limit - duals.offset - of_kits @ rates, {}
        for each, owner in self._owners.items():
            least = amounts[each][each.chain_of_kit[kits[owner]]].min(axis=0)
            if not len(modcods := np.flatnonzero(least[:, _SHARE] < np.inf)):
                return None
            carriers[each] = _Mixes(least[modcods], least[modcods] @ rates, modcods[:, None].astype(np.int16))
        least_charges = {
            sender: sum(carriers[each].charge.min() for each in sent) for sender, sent in self._sent.items()
        }
        room -= sum(least_charges.values())
        senders = []
        for sender, sent in self._sent.items():
            if room < 0:
                return None
            own = [carriers[each] for each in sent]
            if sender is None:
                mixes = reduce(partial(self._joined, room=room), own, _nothing(len(rates)))
            else:
                mixes = self._of_sender(sender, parts[sender], own, rates, room)
            if not len(mixes.charge):
                return None
            room -= mixes.charge.min() - least_charges[sender]
            senders.append(mixes)
        least = np.sum([of_kits, *(each.amounts.min(axis=0) for each in senders)], axis=0)
        senders = [
            each.within(room, SLACK * np.array(self.usage.limits) - least[_LIMITED]) for each in senders
        ]
        if not all(len(each.charge) for each in senders):
            return None
        senders = [each.undominated() for each in senders]
        whole = reduce(lambda some, more: self._joined(some.undominated(), more, room), senders)
        values = self._appraiser.value(dict(zip(self._keys, (whole.amounts + of_kits).T, strict=False)), {})
        if values[best := values.argmin()] >= limit:
            return None
        return Cheapest(float(values[best]), self._assignment(kits, amounts, whole.picks[best]))

    def _assignment(
        self, kits: KitSets, amounts: dict[DedicatedCarrier, Array], picks: Indices
    ) -> Assignment:
        """From each set, the kit that needs the least power."""
        left, hpa, kit = iter(picks[:, None].astype(np.intp)), {}, {}
        modcod: dict[DedicatedCarrier, Indices] = {}
        for sender, sent in self._sent.items():
            modcod |= {each: next(left) for each in sent}
            if sender is not None:
                hpa[sender] = next(left)
        for owner, own in kits.items():
            shares = np.zeros(len(own))
            for each in owner.dedicated_carriers:
                shares += amounts[each][:, :, _SHARE][each.chain_of_kit[own], modcod[each]]
            kit[owner] = own[shares.argmin(axis=0, keepdims=True)]
        return Assignment(kit, hpa, modcod)

    def _least_below(self, limit: float, relaxed: SubproblemSolution, duals: Duals, node: Node) -> Cheapest:
        usage, parts, amounts = self.usage, parts_in(self.usage, node), {}
        for each in self._owners:
            found = usage.dedicated(node, each)
            amounts[each] = usage.memory.recall((each, "mixes"), found, partial(self._amounts, found), RECENT)
        best = Cheapest(limit, None)
        for bound, kits in self._kit_sets(node, relaxed):
            if bound >= best.bound:
                break
            best = self._with_kits(kits, parts, amounts, duals, best.bound) or best
        return best

    def cheapest(self, relaxed: SubproblemSolution, duals: Duals, node: Node, cutoff: float) -> Cheapest:
        """By the tables as they now stand. `relaxed` is the node as it was priced at `duals`."""
        self._mixes = 0
        try:
            best = self._least_below(min(relaxed.bound * _FIRST_REACH, cutoff), relaxed, duals, node)
            if best.assignment is None and best.bound < cutoff:
                best = self._least_below(cutoff, relaxed, duals, node)
        except TooManyMixes as overflow:
            self.overflows, overflow.work = self.overflows + 1, self._mixes / _MIXES_PER_WORK
            raise
        return replace(best, work=best.work + self._mixes / _MIXES_PER_WORK)


def _nothing(columns: int) -> _Mixes:
    return _Mixes(np.zeros((1, columns)), np.zeros(1), np.zeros((1, 0), np.int16))
