"""The antennas that stations may take, and stand-ins for several of them."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from linkwright.models.budget.cost import extras
from linkwright.models.system.equipment import Dish
from linkwright.models.system.network import Station

Antenna = tuple[Dish | None, bool]  # a dish, and whether it tracks

_DEAR = 4.0  # times the price of the middle dish on offer
_LEAST_LUMPED = 3
_BAND, _MOST_BANDS = 1.5, 3  # the ratio of a lump's prices. The last one has all the rest
_FEW_SITES = 60  # among more, each antenna's tables cost more than a second search is likely to


@dataclass(frozen=True, kw_only=True)
class DishSpan(Dish):
    """Stands for every size from `smallest_m` up: as cheap as the cheapest and as good as the best."""

    smallest_m: float

    @property
    def least_m(self) -> float:
        return self.smallest_m


def antennas_of(stations: Iterable[Station]) -> list[list[Antenna]]:
    """Those that each station may take. Stations with the same choice get the very same list."""
    alike: dict[Hashable, list[Antenna]] = {}
    found = []
    for each in stations:
        key = id(each.dishes), each.trackings, each.largest_fixed_m
        if key not in alike:
            alike[key] = [(dish, mount) for dish in each.dishes or (None,) for mount in each.mounts(dish)]
        found.append(alike[key])
    return found


class LumpTaken(Exception):
    """A site has picked a `Lump`, which is no real antenna. The search must start again without."""


@dataclass(frozen=True)
class Lump:
    """Antennas that a group's sites seldom take, as one that is no dearer and no worse than any.

    Such antennas are about half of a catalogue. A bound found with the lump holds for them all.
    """

    antennas: list[tuple[Dish, bool]]

    @property
    def stand_in(self) -> tuple[DishSpan, bool]:
        """It tracks, which is never worse. Its dish has the least dish's price; the rest is an extra."""
        dishes = [dish for dish, _ in self.antennas]
        span = DishSpan(
            name="a dear antenna",
            price=min(each.price for each in dishes),
            diameter_m=max(each.diameter_m for each in dishes),
            smallest_m=min(each.least_m for each in dishes),
            efficiency=dishes[0].efficiency,
            tracking=True,
        )
        return span, True

    def extra_price(self, station: Station) -> float:
        """For one kit. Every measure that counts an extra counts a dish's price at least as much."""
        least, buys_dish = self.stand_in[0].price, bool(station.units_bought("dish"))
        return min(
            buys_dish * (dish.price - least) + _tracking_price(station, dish, tracks)
            for dish, tracks in self.antennas
        )


def _tracking_price(station: Station, dish: Dish, tracks: bool) -> float:
    return extras(station, dish, 0.0, tracks).get("tracking", 0.0)


def lumps_among(antennas: Sequence[Antenna], sites: Sequence[Station]) -> list[Lump]:
    """The dear antennas, in bands of price. In a single band, the largest dish has the price of a mount.

    A dish with a price break stays apart, since each one sold may cheapen the others.
    """
    real = [(dish, tracks) for dish, tracks in antennas if dish is not None]
    # Past its first null, a Bessel pattern's pointing loss no longer grows with the dish.
    if not real or any(each.bessel_pattern for each in sites):
        return []
    middle = median(dish.price for dish in {dish for dish, _ in real})
    efficiency = max((dish for dish, _ in real), key=lambda dish: dish.price).efficiency
    prices = {
        (dish, tracks): dish.price + mount_price
        for dish, tracks in real
        if (mount_price := _tracking_price(sites[0], dish, tracks)) > middle or dish.price > _DEAR * middle
        if dish.efficiency == efficiency and not dish.breaks
    }
    bands: list[list[tuple[Dish, bool]]] = []
    most_bands = _MOST_BANDS if len(sites) <= _FEW_SITES else 1
    for each in sorted(prices, key=prices.__getitem__):
        if not bands or (len(bands) < most_bands and prices[each] > _BAND * prices[bands[-1][0]]):
            bands.append([])
        bands[-1].append(each)
    return [Lump(each) for each in bands] if len(prices) >= _LEAST_LUMPED else []
