"""The kits that a set of stations may choose from."""

from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import product
from typing import TypeVar

import numpy as np

from linkwright.models.budget.cost import extras
from linkwright.models.maths.arrays import Array, Flags, Indices, column, from_db
from linkwright.models.system.equipment import Dish, Hpa, Lnb, Part
from linkwright.models.system.network import Station
from linkwright.synth.candidates.antennas import Antenna, Lump, antennas_of, lumps_among

Item = TypeVar("Item")


def _distinct(lists: Iterable[Sequence[Item]]) -> dict[int, Sequence[Item]]:
    """Stations mostly share their lists."""
    return {id(each): each for each in lists}


def union_of(lists: Iterable[Sequence[Item]]) -> list[Item]:
    """Each item once, in the order first met."""
    return list({item: None for each in _distinct(lists).values() for item in each})


def held_by(lists: Iterable[Sequence[Item]], items: Sequence[Item]) -> Flags:
    """For each list, which of the items it holds."""
    lists = list(lists)
    held = {key: set(each) for key, each in _distinct(lists).items()}
    rows = {key: [item in each for item in items] for key, each in held.items()}
    return np.array([rows[id(each)] for each in lists], dtype=bool)


@dataclass(frozen=True)
class Chain:
    """The part of a kit that matters on one hop: an antenna with a UPC range, or with an LNB's noise."""

    diameter_m: Array
    smallest_m: Array
    efficiency: Array
    setting: Array
    tracking: Array
    of_kit: Indices  # each kit's place in these arrays
    _places: dict[tuple[int, ...], tuple[int, ...]] = field(default_factory=dict)

    def places_of(self, kits: tuple[int, ...]) -> tuple[int, ...]:
        """Each once, in order."""
        if (found := self._places.get(kits)) is None:
            found = self._places[kits] = tuple(sorted(set(self.of_kit[list(kits)].tolist())))
        return found


_NO_PART = (None,)
Kit = tuple[Antenna, Lnb | None, float]  # with a UPC range


class Kits:
    """Every antenna with every LNB and UPC range, and the HPAs in rising power. None is a part not needed.

    `ratings_w` are after any back-off that an HPA's own type adds.
    """

    def __init__(
        self,
        stations: Sequence[Station],
        peers: Sequence[Station],
        *,
        several: bool = False,
        lumps: bool = False,
    ) -> None:
        """`peers` include `stations`; sets of stations with the same peers number their kits alike.

        `several` is true where the HPA carries more than one carrier. `lumps` lets the last antennas
        stand for the dear ones.
        """
        # The fixed ones come first, so that kits with near numbers are alike and are wanted together.
        self.antennas = sorted(union_of(antennas_of(peers)), key=lambda antenna: antenna[1])
        self.lumps: dict[int, Lump] = {}  # by their stand-ins' places among the antennas
        if lumps and (found := lumps_among(self.antennas, peers)):
            apart = [each for each in self.antennas if not any(each in lump.antennas for lump in found)]
            self.antennas = [*apart, *(lump.stand_in for lump in found)]
            self.lumps = dict(enumerate(found, len(apart)))
        self.dishes: list[Dish | None] = list(dict.fromkeys(dish for dish, _ in self.antennas))
        self.lnbs: list[Lnb | None] = union_of(station.lnbs or _NO_PART for station in peers)
        self.upcs_db = union_of(station.upcs_db for station in peers)
        hpas = union_of(station.hpas or _NO_PART for station in peers)

        counts = (range(len(self.antennas)), range(len(self.upcs_db)), range(len(self.lnbs)))
        self.antenna, self.upc, self.lnb = np.array(list(product(*counts))).T
        numbers = {dish: number for number, dish in enumerate(self.dishes)}
        self.dish = np.array([numbers[dish] for dish, _ in self.antennas])[self.antenna]
        self.tracking = np.array([int(tracks) for _, tracks in self.antennas])[self.antenna]
        self.allowed = self._allowed(stations)
        self.sending = self._chain(self.upc, column(self.upcs_db))
        self.receiving = self._chain(self.lnb, column(lnb.noise_k if lnb else None for lnb in self.lnbs))

        deratings_db = column(stations[0].derating_db(hpa, several=several) for hpa in hpas)
        ratings_w = np.array([hpa.power_w if hpa else np.inf for hpa in hpas]) / from_db(deratings_db)
        order = np.argsort(ratings_w, kind="stable")
        self.hpas: list[Hpa | None] = [hpas[number] for number in order]
        self.ratings_w = ratings_w[order]
        self.hpa_allowed = held_by((station.hpas or _NO_PART for station in stations), self.hpas)

        self.bought = {
            kind: np.array([[station.units_bought(kind)] for station in stations], float)
            for kind in ("dish", "lnb", "hpa")
        }
        self.extras_price = self._extras_price(stations)

    def _extras_price(self, stations: Sequence[Station]) -> Array:
        rows: dict[Hashable, Array] = {}
        found = []
        for each in stations:
            key = each.fixed_cost, each.upc_price, each.tracking_price, each.owned
            if key not in rows:
                prices = np.array(
                    [
                        [sum(extras(each, dish, upc_db, tracks).values()) for upc_db in self.upcs_db]
                        for dish, tracks in self.antennas
                    ],
                    float,
                )
                for place, lump in self.lumps.items():
                    prices[place] += lump.extra_price(each)
                rows[key] = prices[self.antenna, self.upc]
            found.append(each.kits_bought * rows[key])
        return np.array(found)

    def _allowed(self, stations: Sequence[Station]) -> Flags:
        offered = antennas_of(stations)
        antennas = held_by(offered, self.antennas)
        for place, lump in self.lumps.items():
            antennas[:, place] = held_by(offered, lump.antennas).any(axis=1)
        return (
            antennas[:, self.antenna]
            & held_by((station.lnbs or _NO_PART for station in stations), self.lnbs)[:, self.lnb]
            & held_by((station.upcs_db for station in stations), self.upcs_db)[:, self.upc]
        )

    def takes_a_lump(self, kits: Indices) -> bool:
        """Whether any of them has a stand-in."""
        return bool(self.lumps) and int(self.antenna[kits].max()) >= min(self.lumps)

    def left_to(self, stations: Sequence[Station]) -> "Kits":
        """The same numbering, for these stations with fewer antennas, LNBs or UPC ranges."""
        kits = copy(self)
        kits.allowed = self._allowed(stations)
        return kits

    def kit(self, number: int) -> Kit:
        """Its parts, by which it is known whatever else is on offer."""
        return (
            self.antennas[self.antenna[number]],
            self.lnbs[self.lnb[number]],
            self.upcs_db[self.upc[number]],
        )

    def with_hpa(self, kit: int, hpa: int) -> tuple[Kit, Hpa | None]:
        """What a limit on a group's `kits` counts."""
        return self.kit(kit), self.hpas[hpa]

    def number_of(self, fixed: Station) -> int:
        """-1 if a design's station has a kit that is not among these."""
        found = np.flatnonzero(self._allowed([fixed])[0])
        return int(found[0]) if len(found) else -1

    def _chain(self, setting_of_kit: Indices, settings: Array) -> Chain:
        def each_antenna(values: Iterable[float | None]) -> Array:
            return np.repeat(column(values), len(settings))

        dishes = [dish for dish, _ in self.antennas]
        return Chain(
            each_antenna(dish.diameter_m if dish else None for dish in dishes),
            each_antenna(dish.least_m if dish else None for dish in dishes),
            each_antenna(dish.efficiency if dish else None for dish in dishes),
            np.tile(settings, len(dishes)),
            each_antenna(tracks for _, tracks in self.antennas),
            self.antenna * len(settings) + setting_of_kit,
        )

    def parts(self, kind: str) -> tuple[Sequence[Part | None], Indices]:
        """The parts of one kind, and which of them each kit, or each HPA, is."""
        if kind == "hpa":
            return self.hpas, np.arange(len(self.hpas))
        return (self.dishes, self.dish) if kind == "dish" else (self.lnbs, self.lnb)
