"""Hardware and its prices."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

DEFAULT_EFFICIENCY = 0.65
PART_WORDS = {"dish": "dish", "hpa": "HPA", "lnb": "LNB"}
SIZE_SLACK = 1 + 1e-9  # sizes this close are one size

# Past a catalogue's end, a price is carried on only until the size or the price has changed by so much.
_MOST_SIZE_RATIO, _MOST_PRICE_RATIO = 1.5, 2.0


@dataclass(frozen=True)
class PriceBreak:
    """From `count` units across the whole network, every unit costs `price`."""

    count: int
    price: float


@dataclass(frozen=True, kw_only=True)
class Part:
    """`breaks` rise in count and fall in price; `price` holds below the first.

    A part that is not `priced` adds nothing to a cost, which must then say that it leaves it out.
    """

    name: str
    price: float
    breaks: tuple[PriceBreak, ...] = field(default=(), hash=False)  # the search hashes parts very often
    estimate: bool = False
    priced: bool = True

    def unit_price(self, count: float) -> float:
        return min([self.price, *(step.price for step in self.breaks if count >= step.count)])


@dataclass(frozen=True, kw_only=True)
class Dish(Part):
    diameter_m: float
    efficiency: float = DEFAULT_EFFICIENCY
    tracking: bool = False  # is in its price

    @property
    def size(self) -> float:
        return self.diameter_m

    @property
    def least_m(self) -> float:
        """Its diameter. The search also has dishes that stand for a span of sizes."""
        return self.diameter_m

    def resized(self, diameter_m: float) -> "Dish":
        return replace(self, name=f"{diameter_m:.4g} m", diameter_m=diameter_m, efficiency=DEFAULT_EFFICIENCY)


@dataclass(frozen=True, kw_only=True)
class Hpa(Part):
    power_w: float
    hpa_type: str | None = None

    @property
    def size(self) -> float:
        return self.power_w

    def resized(self, power_w: float) -> "Hpa":
        return replace(self, name=f"{power_w:.4g} W", power_w=power_w)


@dataclass(frozen=True, kw_only=True)
class Lnb(Part):
    noise_k: float

    @property
    def size(self) -> float:
        return self.noise_k

    def resized(self, noise_k: float) -> "Lnb":
        return replace(self, name=f"{noise_k:.4g} K", noise_k=noise_k)


SizedPart = TypeVar("SizedPart", Dish, Hpa, Lnb)


@dataclass(frozen=True)
class SizeRange(Generic[SizedPart]):
    """Any size from `low` to `high`, in metres or watts, priced from `catalogue`."""

    low: float
    high: float
    catalogue: tuple[SizedPart, ...]

    def part(self, size: float) -> SizedPart:
        return part_of_size(self.catalogue, size)


def unpriced(part: SizedPart) -> SizedPart:
    """The same part, marked as having no known price, and counted as free."""
    return replace(part, price=0.0, breaks=(), estimate=False, priced=False)


def _ladder(catalogue: Sequence[SizedPart]) -> list[SizedPart]:
    """The cheapest priced part of each size, in rising size."""
    cheapest = {part.size: part for part in sorted(catalogue, key=lambda part: -part.price) if part.priced}
    return [cheapest[size] for size in sorted(cheapest)]


def _reach(end: SizedPart, inner: SizedPart) -> float:
    """The ratio of sizes over which a price may be carried past the catalogue's `end`."""
    if end is inner or min(end.price, inner.price, end.size, inner.size) <= 0:
        return 1.0
    slope = abs(math.log(end.price / inner.price) / math.log(end.size / inner.size))
    by_price = math.log(_MOST_PRICE_RATIO) / slope if slope else math.inf
    return math.exp(min(math.log(_MOST_SIZE_RATIO), by_price))


def priced_sizes(catalogue: Sequence[SizedPart]) -> tuple[float, float] | None:
    """The least and the greatest size to which a catalogue gives a price."""
    ladder = _ladder(catalogue)
    if not ladder:
        return None
    least, greatest = ladder[:2], ladder[-2:]
    return least[0].size / _reach(least[0], least[-1]), greatest[-1].size * _reach(greatest[-1], greatest[0])


def price_basis(catalogue: Sequence[SizedPart], size: float) -> tuple[SizedPart, ...]:
    """The two parts from which a size is priced; none if it lies too far outside the catalogue."""
    span, ladder = priced_sizes(catalogue), _ladder(catalogue)
    if span is None or not span[0] / SIZE_SLACK <= size <= span[1] * SIZE_SLACK:
        return ()
    above = min(max(bisect_left([part.size for part in ladder], size), 1), len(ladder) - 1)
    return ladder[max(above - 1, 0)], ladder[above]


def part_of_size(catalogue: Sequence[SizedPart], size: float) -> SizedPart:
    """An estimate for a size that a catalogue lacks: priced log-log from the two on either side of it.

    A little past either end the last two are carried on, and further out the part has no price. The
    catalogue may not be empty.
    """
    basis = price_basis(catalogue, size)
    if not basis:
        return unpriced(catalogue[0].resized(size))
    low, high = basis
    if low is high:
        price = low.price
    elif min(low.price, high.price, low.size) > 0:
        exponent = math.log(size / low.size) / math.log(high.size / low.size)
        price = low.price * (high.price / low.price) ** exponent
    else:
        price = max(low.price + (high.price - low.price) * (size - low.size) / (high.size - low.size), 0)
    return replace(low.resized(size), price=price, breaks=(), estimate=True)
