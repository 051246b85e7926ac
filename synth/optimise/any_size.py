"""Dishes and amplifiers of any size.

A range is cut into spans. A stand-in for each span, as cheap as its cheapest size and as good as its best,
gives a bound; the spans' ends give a design. The spans that set the bound are split until the two meet.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from linkwright.models.budget.forward import work_budget
from linkwright.models.system.equipment import Dish, Hpa, SizeRange
from linkwright.models.system.network import Network, Quantity, Station
from linkwright.synth.candidates.antennas import DishSpan
from linkwright.synth.optimise.sample import start_from_a_sample
from linkwright.synth.optimise.variations import holding, with_station, with_stations
from linkwright.synth.results.errors import confirm_bound
from linkwright.synth.search.minimise import Least, Question, any_design, is_small, least_listed
from linkwright.synth.search.options import DEFAULT_TIME_LIMIT_S, SolveOptions

_FIRST_SIZES, _MOST_SIZES, _MOST_ROUNDS = 9, 400, 16
_PATIENCE_WORK = 5000.0

# Sizes are kept for each kind of part at each station or group.
Sizes = dict[tuple[str, str], set[float]]


def _ranges(station: Station) -> Iterator[tuple[tuple[str, str], SizeRange]]:
    for kind, span in (("dishes", station.dish_range), ("hpas", station.hpa_range)):
        if span is not None:
            yield (kind, station.group or station.name), span


def _stand_in(low: Dish | Hpa, high: Dish | Hpa) -> Dish | Hpa:
    """For every size between two, with no price kink between them."""
    cheapest = replace(high, price=min(low.price, high.price))
    if isinstance(low, Dish) and isinstance(high, Dish):
        span = DishSpan(**vars(cheapest), smallest_m=low.size)
        return replace(span, tracking=low.tracking or high.tracking)
    return cheapest


def _listed(network: Network, sizes: Sizes, *, spans: bool) -> Network:
    """Each range as a list: of real parts, or of stand-ins that no real part between two sizes beats."""
    lists: dict[tuple[tuple[str, str], SizeRange], tuple[Dish | Hpa, ...]] = {}
    stations = []
    for station in network.stations.values():
        for key, span in _ranges(station):
            if (key, span) not in lists:
                within = sorted(size for size in sizes[key] | {span.high} if span.low <= size <= span.high)
                parts = [span.part(size) for size in within]
                lists[key, span] = tuple(
                    [_stand_in(*pair) for pair in pairwise(parts)] if spans and parts[1:] else parts
                )
            station = replace(station, **{key[0]: lists[key, span]})  # type: ignore[arg-type]
        stations.append(replace(station, dish_range=None, hpa_range=None))
    return with_stations(network, stations)


def _chosen(network: Network, design: Network) -> Sizes:
    chosen: Sizes = {}
    for station in network.stations.values():
        for key, _ in _ranges(station):
            chosen.setdefault(key, set()).add(getattr(design.stations[station.name], key[0])[0].size)
    return chosen


def _refined(sizes: set[float], tops: set[float]) -> set[float]:
    """Split each chosen span in eight, and those near it less finely: the bound tends to move next door."""
    points, more = sorted(sizes), set()
    reach = 12 if len(tops) == 1 else 0
    for top in sorted(tops)[: max(_MOST_SIZES - len(points), 0) // 8]:
        place = points.index(top)
        for upper in range(max(place - reach, 1), min(place + reach + 1, len(points))):
            distance = abs(upper - place)
            pieces = 8 if distance == 0 else 4 if distance <= 2 else 2
            near = (
                distance <= 2
                or points[upper] / points[upper - 1] > 1 + 0.2 * math.log(points[upper] / top) ** 2 + 2e-5
            )
            if near:
                more.update(np.geomspace(points[upper - 1], points[upper], pieces + 1)[1:-1].tolist())
    return sizes | more


def _first_sizes(network: Network) -> Sizes:
    sizes: Sizes = {}
    for station in network.stations.values():
        for key, span in _ranges(station):
            steps = [part.size for part in span.catalogue] + [station.largest_fixed_m] * (key[0] == "dishes")
            kinks = [size for size in steps if span.low < size < span.high]
            sizes.setdefault(key, set(np.geomspace(span.low, span.high, _FIRST_SIZES)[1:-1].tolist()))
            sizes[key].update([span.low, span.high, *kinks])
    return sizes


def on_a_grid(network: Network) -> Network:
    """Each range of sizes as a list of real parts."""
    return _listed(network, _first_sizes(network), spans=False)


def as_stand_ins(network: Network) -> Network:
    """Each range of sizes as a list of stand-ins, which no real part beats."""
    return _listed(network, _first_sizes(network), spans=True)


def least(network: Network, question: Question, options: SolveOptions) -> Least:
    """The design with the least of one measure, where dishes and HPAs may also be of any size in a range."""
    sizes = _first_sizes(network)
    if not sizes:
        start_from_a_sample(network, question, options)
        return least_listed(network, question, options)

    best, bound, gap = Least(None, question.incumbent_value, 0.0), 0.0, options.gap / 10
    enough = options.work + (_PATIENCE_WORK if options.time_limit_s == DEFAULT_TIME_LIMIT_S else math.inf)
    for _ in range(_MOST_ROUNDS):
        asked = replace(question, incumbent_value=best.value)
        real = least_listed(_listed(network, sizes, spans=False), asked, options, gap)
        best = best if real.design is None else real
        if question.first_only and best.design is not None:
            return Least(best.design, best.value, 0.0, best.solution)  # no size off the grid is refuted
        asked = replace(question, incumbent_value=best.value * (1 - 0.85 * options.gap))
        hoped = least_listed(_listed(network, sizes, spans=True), asked, options, gap)
        bound = max(bound, hoped.bound)
        # Each round takes longer and gains less, so it takes a stated time limit to go on for long.
        if hoped.design is None or options.spent or (best.design and options.work > enough):
            break
        finer = {key: _refined(sizes[key], tops) for key, tops in _chosen(network, hoped.design).items()}
        if finer == sizes:
            break
        sizes = finer
    if best.design is None:
        return Least(None, math.inf, bound)
    best = _Polisher(network, question, options, best).polished()
    confirm_bound(bound, best.value, "A size off the grid")
    return replace(best, bound=min(bound, best.value), hub_kits={})


class _Polisher:
    """Moves a design's sizes off the grid, with its other choices held."""

    def __init__(self, network: Network, question: Question, options: SolveOptions, best: Least) -> None:
        self.network, self.options, self.best = network, options, best
        self.question = replace(question, incumbent_value=math.inf)

    def polished(self) -> Least:
        self._fit(self._held())
        for station in self.network.stations.values():
            if station.dish_range is not None and is_small(self.network):
                self._tune_dish(station.name, station.dish_range)
        return self.best

    def _held(self) -> Network:
        assert self.best.design is not None
        return holding(self.network, self.best.design)

    def _fit(self, trial: Network) -> float:
        """The trial's value, with each any-size HPA cut to what its carriers need."""
        ranges = [pair for station in trial.stations.values() for pair in _ranges(station)]
        sizes: Sizes = {key: set() for key, _ in ranges}
        if ranges:
            unlimited = replace(self.question, limits={})
            largest = least_listed(_listed(trial, sizes, spans=False), unlimited, self.options).design
            for name, figures in (work_budget(largest).stations if largest else {}).items():
                for key, span in _ranges(trial.stations[name]):
                    sizes[key].add(max((figures.hpa_required_w or 0.0) * (1 + 1e-7), span.low))
        found = least_listed(_listed(trial, sizes, spans=False), self.question, self.options)
        if found.value < self.best.value:
            self.best = found
        return min(found.value, 2 * self.best.value)

    def _tune_dish(self, name: str, span: SizeRange[Dish]) -> None:
        from scipy.optimize import minimize_scalar

        held = self._held()
        now_m = held.stations[name].dishes[0].size
        minimize_scalar(
            lambda size_m: self._fit(with_station(held, name, dishes=(span.part(float(size_m)),))),
            bounds=(max(span.low, now_m / 1.02), min(span.high, now_m * 1.02)),
            method="bounded",
            options={"xatol": 1e-5 * now_m, "maxiter": 12},
        )


def is_found(network: Network, limits: Mapping[Quantity, float], options: SolveOptions) -> bool:
    """True only where a design within the limits has been found."""
    return least(network, any_design(network, limits), options).design is not None
