"""The ways to make what a star's sites share: a setting, the hub's HPA, a lease, and a set of kits.

Each is bounded at many sets of prices, so none is flattered by a mix with another.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, least_by
from linkwright.models.maths.cores import BATCH_ENTRIES, slices
from linkwright.synth.knapsack.amounts import LEAST_LEASED, MOST_LEASED, Amounts

_MOST_ENTRIES = 6_000_000  # in any one array
_MOST_SETS = 50_000
_MOST_STEPS, _LEASES_APART = 5000, 10  # that are bounded; and that are cases of their own


class TooManyCases(Exception):
    """The node is left to a mixed-integer model."""


@dataclass(frozen=True)
class KitSets:
    """The options that are the same kit with the same HPA are of one kind."""

    kind: Indices  # of each option
    sets: Indices  # [set, place]: of kinds
    count: int  # of kinds


@dataclass(frozen=True)
class Cases:
    setting: Indices
    hpa: Indices  # among the hub's options
    start: Array  # [case, amount]
    allowed: Flags  # [case, option]
    least: Array  # [case, site, set of prices]


def require_room(*sizes: int) -> None:
    """Raises `TooManyCases` if an array of that shape would be too large."""
    if math.prod(sizes) > _MOST_ENTRIES:
        raise TooManyCases


def kit_sets(numbers: Indices, most: int | None, in_use: tuple[int, ...]) -> KitSets:
    """Every fullest set of the numbered options. With no limit, all are of one kind."""
    if most is None:
        return KitSets(0 * numbers, np.zeros((1, 1), np.intp), 1)
    distinct = np.union1d(numbers, np.array(in_use, np.intp))
    given = np.searchsorted(distinct, in_use).tolist()
    free = [each for each in range(len(distinct)) if each not in given]
    if math.comb(len(free), more := min(most - len(given), len(free))) > _MOST_SETS:
        raise TooManyCases
    sets = np.array([(*given, *each) for each in combinations(free, more)])
    return KitSets(np.searchsorted(distinct, numbers), sets, len(distinct))


def _lease_ends_hz(amounts: Amounts) -> tuple[float, float]:
    scope, name = amounts.scope, amounts.transponder
    return scope.amounts["leased", name].low, scope.most_leased_hz(name)


def any_lease(amounts: Amounts) -> Array:
    """One span that holds all of the node's."""
    return amounts.table(1, zip((LEAST_LEASED, MOST_LEASED), _lease_ends_hz(amounts), strict=True))


def _leases(amounts: Amounts, prices: Array, rest: Array, cutoff: float) -> Array:
    """Spans that hold every lease of interest, where all else is charged at least `rest`."""

    def spans(lows_hz: Array, highs_hz: Array) -> Array:
        return amounts.table(len(lows_hz), [(LEAST_LEASED, lows_hz), (MOST_LEASED, highs_hz)])

    scope, name, ends_hz = amounts.scope, amounts.transponder, _lease_ends_hz(amounts)
    step_hz = scope.usage.decomposition.channels[name].transponder.lease_step_hz
    if not (step_hz and scope.objective().amounts["leased", name]) or np.ptp(ends_hz) > _MOST_STEPS * step_hz:
        return any_lease(amounts)
    steps = np.arange(math.floor(ends_hz[0] / step_hz), math.ceil(ends_hz[1] / step_hz) + 1)
    each_hz = np.unique(np.clip(steps * step_hz, *ends_hz))
    each_hz = each_hz[(rest + spans(each_hz, each_hz) @ prices).max(axis=1) < cutoff]
    lows_hz = each_hz[:_LEASES_APART]
    return spans(lows_hz, np.r_[lows_hz[:-1], each_hz[-1:]])


def _by_kind(charges: Array, station: Indices, kits: KitSets) -> Array:
    """From [setting, option, set of prices] to [setting, kind, site, set of prices]."""
    settings, _, sets = charges.shape
    require_room(settings, kits.count, sites := int(station[-1]) + 1, sets)
    place = kits.kind * sites + station
    order = place.argsort(kind="stable")
    least = least_by(charges[:, order], place[order], kits.count * sites, axis=1)
    return least.reshape(settings, kits.count, sites, sets)


def _totals(charges: Array, sets: Indices) -> Array:
    """From [row, kind, site] to [row, set], where each site takes its best of the set."""
    by_kind = np.ascontiguousarray(charges.transpose(1, 2, 0))
    parts = slices(len(sets), BATCH_ENTRIES // max(by_kind[0].size, 1))
    return np.concatenate([reduce(np.minimum, by_kind[sets[each].T]).sum(axis=1) for each in parts]).T


def cases_below(
    cutoff: float,
    amounts: Amounts,
    prices: Array,
    shared: tuple[Array, Array],
    charges: Array,
    station: Indices,
    kits: KitSets,
) -> Cases:
    """`shared` is what each setting takes, and each of the hub's options.

    `charges` is [setting, option, set of prices], and infinite where the option is out of reach.
    """
    by_kind, (of_setting, of_hub) = _by_kind(charges, station, kits), shared
    with_any_kit = (by_kind.min(axis=1).sum(axis=1) + of_setting @ prices)[:, None] + of_hub @ prices
    leases = _leases(amounts, prices, with_any_kit.min(axis=(0, 1), initial=np.inf), cutoff)
    require_room(with_any_kit.size, len(leases))
    bounds = with_any_kit[:, :, None] + leases @ prices
    setting, hpa, lease = alive = np.nonzero(bounds.max(axis=3) < cutoff)
    start, tightest = of_setting[setting] + of_hub[hpa] + leases[lease], bounds[alive].argmax(axis=1)
    # Sets of kits are many, so they are first tried at the one set of prices that gave the most.
    pairs, pair = np.unique(setting * prices.shape[1] + tightest, return_inverse=True)
    require_room(len(pairs), len(kits.sets), by_kind.shape[2])
    require_room(len(pair), len(kits.sets))
    own, fixed = by_kind[pairs // prices.shape[1], :, :, pairs % prices.shape[1]], start @ prices
    totals = _totals(own, kits.sets)
    first, chosen = np.nonzero(totals[pair] < cutoff - fixed[np.arange(len(setting)), tightest, None])
    require_room(len(first), *by_kind.shape[2:])
    least = reduce(np.minimum, (by_kind[setting[first], kind] for kind in kits.sets[chosen].T))
    kept = (least.sum(axis=1) + fixed[first]).max(axis=1) < cutoff
    first, in_set = first[kept], (kits.sets[chosen[kept], :, None] == kits.kind).any(axis=1)
    allowed = in_set & (charges[setting[first], :, 0] < np.inf)
    return Cases(setting[first], hpa[first], start[first], allowed, least[kept])
