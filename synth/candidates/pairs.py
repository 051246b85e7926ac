"""The powers of a pair of carriers that share a slot, as the optimiser's coefficients.

One end of a pair, its owner, chooses its kit and the MODCOD that it sends. The far end is a hub. The MODCOD
of the carrier that it sends, the lead, is a decision of the node.
"""

from dataclasses import dataclass, field

import numpy as np

from linkwright.models.link import pairing
from linkwright.models.link.modes import Modes
from linkwright.models.maths.arrays import Array, Indices, from_db
from linkwright.models.system.modcods import Modcod
from linkwright.models.system.network import Carrier
from linkwright.synth.candidates.required_power import RequiredPower, Table

_MOST_KEPT = 500
_NEAR_KITS = np.arange(-3, 4)  # worked along with an entry, at little more cost


class PairedShares:
    """Both shares as [kit, the lead's MODCOD, the owner's]. Bounds, until `refine` works an entry exactly.

    It stands in for the `RequiredShares` of the owner's carrier, whose rows are [station, kit, MODCOD].
    """

    def __init__(
        self, pair: "Pair", lead: RequiredPower, own: RequiredPower, left: tuple[int, ...], concrete: bool
    ) -> None:
        self.pair, self.lead, self.own, self.left, self.concrete = pair, lead, own, np.array(left), concrete
        shape = (len(pair.lead_chain), own.shares.share.shape[2])
        self.exact = np.zeros((1, *shape), bool)
        self._worked, self._version = np.zeros((2, *shape)), 0

    @property
    def version(self) -> int:
        return self._version + self.lead.shares.version + self.own.shares.version

    def _fixed(self) -> tuple[Array, Array]:
        """The shares that the file fixes, by kit; else 0."""
        count = len(self.pair.own_chain)
        return np.full(count, self.lead.sender.least_share[0, 0]), self.own.sender.least_share[
            0, self.pair.own_chain
        ]

    def shares(self) -> tuple[Array, Array]:
        """The lead's and the owner's."""
        pair, lead, own = self.pair, self.lead.shares, self.own.shares
        lead_baud, own_baud = lead.baud[0, self.left, None], own.baud[0]
        lead_alone = lead.share[0][pair.lead_chain][:, self.left, None] / lead_baud
        own_alone = own.share[0, pair.own_chain, None] / own_baud
        lead_fixed, own_fixed = (each[:, None, None] for each in self._fixed())
        lead_density, own_density = (
            np.maximum(lead_alone, lead_fixed / lead_baud),
            np.maximum(own_alone, own_fixed / own_baud),
        )
        lead_density, own_density = (
            np.maximum(lead_density, own_density / pairing.MOST_DENSITY_RATIO),
            np.maximum(own_density, lead_density / pairing.MOST_DENSITY_RATIO),
        )
        # In any weather an echo adds to a density at least its own, over the noise ratio allowed.
        echo = from_db(-pair.lead.cancellation_db)
        found = (
            np.maximum(lead_density, lead_alone + echo * own_density / lead.most_noise[0, self.left, None])
            * lead_baud,
            np.maximum(own_density, own_alone + echo * lead_density / own.most_noise[0]) * own_baud,
        )
        exact = self.exact[0, :, None]
        # Dividing and multiplying by the symbol rate must not lift a fixed share over its own ceiling.
        lead_share, own_share = (
            np.where(exact, worked[:, None], each * (1 - 1e-12))
            for worked, each in zip(self._worked, found, strict=True)
        )
        return lead_share, own_share

    def refine(
        self, row: Indices, kit: Indices, modcod_index: Indices, *, roughly: bool = False, unless: float = 0.0
    ) -> bool:
        """Each link as it would be alone; and then, in a concrete node, the two together."""
        _, kit, modcod_index = np.broadcast_arrays(row, kit, modcod_index)
        wanted = ~self.exact[0, kit, modcod_index]
        if wanted.sum() <= unless * wanted.size:
            return False
        kit, modcod_index, pair = kit[wanted], modcod_index[wanted], self.pair
        easiest = self.left[self.lead.shares.share[0][pair.lead_chain[kit]][:, self.left].argmin(axis=1)]
        changed = self.lead.shares.refine(0 * kit, pair.lead_chain[kit], easiest, roughly=roughly)
        changed |= self.own.shares.refine(0 * kit, pair.own_chain[kit], modcod_index, roughly=roughly)
        if not self.concrete or roughly:
            return changed
        asked = np.zeros_like(self.exact[0])
        near = np.clip(kit[:, None] + _NEAR_KITS * (len(kit) == 1), 0, len(asked) - 1)
        asked[near, modcod_index[:, None]] = True
        self._work(*np.nonzero(asked & ~self.exact[0]))
        return True

    def _work(self, kit: Indices, modcod_index: Indices) -> None:
        ends = zip(
            (self.lead.shares, self.own.shares),
            (self.pair.lead_chain[kit], self.pair.own_chain[kit]),
            (np.full(len(kit), self.left[0]), modcod_index),
            self._fixed(),
            strict=True,
        )
        directions = [
            pairing.Direction(
                each.links,
                each.cases[0 * kit, chain],
                each.baud[0, number],
                each.most_noise[0, number],
                fixed[kit],
            )
            for each, chain, number, fixed in ends
        ]
        self._worked[:, kit, modcod_index] = pairing.least_shares(*directions)
        self.exact[0, kit, modcod_index] = True
        self._version += 1


@dataclass(eq=False)
class Pair:
    """What the owner's dedicated carrier holds of the lead. The chains place each of the owner's kits."""

    lead: Carrier
    table: Table
    modcods: list[Modcod]
    modes: Modes
    lead_chain: Indices
    own_chain: Indices
    _kept: dict[tuple[RequiredPower, RequiredPower, tuple[int, ...], bool], PairedShares] = field(
        default_factory=dict
    )

    def shares(
        self, lead: RequiredPower, own: RequiredPower, left: tuple[int, ...], *, concrete: bool
    ) -> PairedShares:
        """Those of the last few nodes are kept, with the entries that were worked in them."""
        key = lead, own, left, concrete
        self._kept[key] = self._kept.pop(key) if key in self._kept else PairedShares(self, *key)
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return self._kept[key]
