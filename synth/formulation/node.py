"""A node of the search, which narrows the decisions that the remotes share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from linkwright.models.maths.arrays import Flags
from linkwright.models.system.equipment import Hpa
from linkwright.models.system.network import Network
from linkwright.synth.candidates.decomposition import Decomposition, StationClass, offered, pool_of
from linkwright.synth.candidates.kits import Kit, Kits
from linkwright.synth.candidates.required_power import Choice

# A decision or a resource: its kind, and the hub, carrier, part, pool or measure that it belongs to.
Key = tuple[str, Any]
# What a split narrows. "pool" is the MODCOD that a TDMA pool shares, and "antenna" a group's only one.
Decision = Literal["kit", "hpa", "modcod", "pool", "level", "burst", "tier", "option", "antenna", "lease"]
HubKits = Mapping[str, frozenset[Kit]]  # by the hub's name. One that is not named may have any


@dataclass(frozen=True)
class Node:
    """`sets` hold numbers of a hub's kits and HPAs, the MODCODs of a broadcast carrier, of a pair's lead
    or of a TDMA pool that shares one, and a part's price tiers. For a group with a limit on kits they may
    also hold options, each a kit with an HPA, that are "in use" by some remote or "barred" to all.

    `spans` bound a broadcast carrier's level (its share; under ACM, share per baud), and the bandwidth
    and share of the largest burst in a TDMA pool. A span includes its low end and not its high end, but for
    one on a lease that is sold in steps, which includes both.
    """

    sets: Mapping[Key, tuple[int, ...]]
    spans: Mapping[Key, tuple[float, float]]

    def with_set(self, key: Key, numbers: tuple[int, ...]) -> "Node":
        return Node({**self.sets, key: numbers}, self.spans)

    def with_span(self, key: Key, low: float, high: float) -> "Node":
        return Node(self.sets, {**self.spans, key: (low, high)})

    def with_open_levels(self) -> "Node":
        """Each carrier of one MODCOD may have any power."""
        kept = {key: span for key, span in self.spans.items() if key[0] != "level" or key[1].carrier.acm}
        return Node(self.sets, kept)

    def options(self, kind: Literal["in use", "barred"], group: str) -> tuple[int, ...]:
        return self.sets.get((kind, group), ())

    def span(self, key: Key) -> tuple[float, float]:
        return self.spans.get(key, (0.0, np.inf))

    def choice(self, station_class: StationClass | None, *, sending: bool) -> Choice:
        if station_class is None or not station_class.is_hub:
            return None
        chain = station_class.kits.sending if sending else station_class.kits.receiving
        return chain.places_of(self.sets["kit", station_class])

    @cached_property
    def best_tiers(self) -> tuple[int, ...]:
        """The cheapest price tier that is left to each part."""
        return tuple([numbers[-1] for (kind, _), numbers in self.sets.items() if kind == "tier"])

    @cached_property
    def is_concrete(self) -> bool:
        """Whether each hub has one kit and each shared choice of MODCOD is made."""
        return all(len(numbers) == 1 for (kind, _), numbers in self.sets.items() if kind in ("kit", "modcod"))


def _numbers(allowed: Flags) -> tuple[int, ...]:
    return tuple(np.flatnonzero(allowed[0]).tolist())


def whole_node(decomposition: Decomposition) -> Node:
    """The root of the search, with every shared decision open."""
    sets: dict[Key, tuple[int, ...]] = {
        ("tier", part): tuple(range(len(counts))) for part, counts in decomposition.tiers.items()
    }
    for hub in decomposition.hubs:
        sets["kit", hub], sets["hpa", hub] = _numbers(hub.kits.allowed), _numbers(hub.kits.hpa_allowed)
    for broadcast in decomposition.broadcasts:
        if not broadcast.carrier.acm:
            sets[decomposition.modcod_key(broadcast)] = _numbers(
                offered([broadcast.carrier], broadcast.modcods)
            )
    for pool, modcods in decomposition.shared_modcods.items():
        members = [each for each in decomposition.network.carriers.values() if pool_of(each) == pool]
        sets["modcod", pool] = _numbers(np.logical_and.reduce(offered(members, modcods))[None])
    for pair in decomposition.pairs:
        lead = decomposition.network.carriers[pair.lead.name]
        sets["modcod", pair] = _numbers(offered([lead], pair.modcods))
    return Node(sets, {})


def _option_like(option: tuple[Kit, Hpa | None], kits: Kits) -> int | None:
    """The number that those kits have for a kit with an HPA, if they have it."""
    kit, hpa = option
    number = next((each for each in range(len(kits.dish)) if kits.kit(each) == kit), None)
    return None if number is None or hpa not in kits.hpas else number * len(kits.hpas) + kits.hpas.index(hpa)


def within_kit_limits(node: Node, decomposition: Decomposition) -> Node | None:
    """A site that is a hub counts against its group's limit once it has one kit left. None if too many do.

    With one HPA left too, it is in use for the group's remotes.
    """
    for group, most in decomposition.network.kit_limits.items():
        members = [each for each in decomposition.classes if each.stations[0].group == group]
        remotes = next((each for each in members if not each.is_hub), None)
        in_use, chosen = node.options("in use", group), set()
        for hub in (each for each in members if each.is_hub and len(node.sets["kit", each]) == 1):
            (kit,), hpas = node.sets["kit", hub], node.sets["hpa", hub]
            chosen.add(hub.kits.kit(kit))
            if remotes and len(hpas) == 1:
                option = _option_like(hub.kits.with_hpa(kit, hpas[0]), remotes.kits)
                if option is not None and option not in in_use:
                    node = node.with_set(("in use", group), in_use := (*in_use, option))
        if max(len(in_use), len(chosen)) > most:
            return None
    return node


def hub_kits_in(decomposition: Decomposition, nodes: Sequence[Node]) -> HubKits:
    """Those that any of the nodes holds."""
    return {
        hub.name: frozenset(map(hub.kits.kit, {each for node in nodes for each in node.sets["kit", hub]}))
        for hub in decomposition.hubs
    }


def parted_around(decomposition: Decomposition, design: Network | None, only: HubKits) -> list[Node]:
    """The whole node, with `only` those kits, in parts. The first has a like design's, if they are left."""
    near, others = whole_node(decomposition), []
    for hub in (each for each in decomposition.hubs if each.name in only):
        left = tuple(each for each in near.sets["kit", hub] if hub.kits.kit(each) in only[hub.name])
        if not left:
            return []
        near = near.with_set(("kit", hub), left)
    for hub in decomposition.hubs:
        number = (
            hub.kits.number_of(design.stations[hub.name]) if design and hub.name in design.stations else -1
        )
        left = near.sets["kit", hub]
        if number in left and len(left) > 1:
            others.append(near.with_set(("kit", hub), tuple(each for each in left if each != number)))
            near = near.with_set(("kit", hub), (number,))
    return [near, *others]
