"""The ways to make what a star's sites share: a setting, the hub's HPA, trunks, a lease and a set of kits.

Each is bounded at many sets of prices, so none is flattered by a mix with another.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, firsts
from linkwright.synth.knapsack.amounts import LEAST_LEASED, MOST_LEASED, Amounts
from linkwright.synth.knapsack.kit_sets import Kinds, sets_below
from linkwright.synth.knapsack.room import joined, require_room
from linkwright.synth.knapsack.trunks import Trunks

_MOST_STEPS, _LEASES_APART = 5000, 10  # that are bounded; and that are cases of their own
_FIRST_PRICES = np.s_[::7]  # a spread of the sets, which rules out most of the cases that all would


@dataclass(frozen=True)
class Cases:
    setting: Indices
    hpa: Indices  # among the hub's options
    trunks: Indices  # [case, pick]
    start: Array  # [case, amount]
    allowed: Flags  # [case, option]
    least: Array  # [case, site, set of prices]


def any_lease(amounts: Amounts) -> Array:
    """One span that holds all of the node's."""
    return amounts.table(1, zip((LEAST_LEASED, MOST_LEASED), amounts.lease_ends_hz, strict=True))


def _leases(amounts: Amounts, prices: Array, rest: Array, cutoff: float) -> Array:
    """Spans that hold every lease of interest, where all else is charged at least `rest`."""

    def spans(lows_hz: Array, highs_hz: Array) -> Array:
        return amounts.table(len(lows_hz), [(LEAST_LEASED, lows_hz), (MOST_LEASED, highs_hz)])

    scope, name, ends_hz = amounts.scope, amounts.transponder, amounts.lease_ends_hz
    step_hz = scope.usage.decomposition.channels[name].transponder.lease_step_hz
    if not (step_hz and scope.objective().amounts["leased", name]) or np.ptp(ends_hz) > _MOST_STEPS * step_hz:
        return any_lease(amounts)
    steps = np.arange(math.floor(ends_hz[0] / step_hz), math.ceil(ends_hz[1] / step_hz) + 1)
    each_hz = np.unique(np.clip(steps * step_hz, *ends_hz))
    each_hz = each_hz[(rest + spans(each_hz, each_hz) @ prices).max(axis=1) < cutoff]
    lows_hz = each_hz[:_LEASES_APART]
    return spans(lows_hz, np.r_[lows_hz[:-1], each_hz[-1:]])


def _best_hpas(amounts: Amounts, carried: Array, of_hub: Array) -> Flags:
    """As [row of `carried`, hub's option]: it carries that load, and no cheaper one does."""
    if amounts.is_adaptive:  # the load then hangs on what the sites choose
        return np.ones((len(carried), len(of_hub)), bool)
    suffices = amounts.of(carried, [amounts.load]) + amounts.of(of_hub, [amounts.load]).T <= 0
    no_dearer = amounts.is_no_dearer(of_hub[:, None], of_hub)
    return suffices & ~(suffices @ (no_dearer & ~no_dearer.T))


def _with_sets(
    room: Array, setting: Indices, tightest: Indices, charges: Array, option: Indices, kinds: Kinds
) -> tuple[Indices, Indices]:
    """Cases with each set of kits that fits their `room` at the one set of prices that is `tightest`.

    `option` is [kind, site], and -1 where the site has none.
    """
    pairs, pair = np.unique(setting * room.shape[1] + tightest, return_inverse=True)
    require_room(len(pairs), option.size)
    own_room, most = room[np.arange(len(room)), tightest], np.full(len(pairs), -np.inf)
    np.maximum.at(most, pair, own_room)
    own = charges[pairs // room.shape[1], :, pairs % room.shape[1]]
    row, sets, totals = sets_below(most, np.where(option < 0, np.inf, own[:, option]), kinds)
    case, chosen = joined(pair, row)
    fits = totals[chosen] < own_room[case]
    return case[fits], sets[chosen[fits]]


def _least_of_sets(charges: Array, setting: Indices, options: Indices) -> Array:
    """As [case, site, set of prices]. `options` is [case, place in its set, site], and each site has one."""
    options = np.where(options < 0, options.max(axis=1, keepdims=True), options)
    return reduce(np.minimum, (charges[setting[:, None], each] for each in options.swapaxes(0, 1)))


def cases_below(
    cutoff: float,
    amounts: Amounts,
    prices: Array,
    shared: tuple[Array, Array, Trunks],
    charges: Array,
    station: Indices,
    kinds: Kinds,
) -> Cases:
    """`shared` is what each setting takes, and each of the hub's options; and the trunks.

    `charges` is [setting, option, set of prices], and infinite where the option is out of reach.
    """
    by_site, (of_setting, of_hub, trunks) = np.minimum.reduceat(charges, firsts(station), axis=1), shared
    with_sites, for_hub = by_site.sum(axis=1) + of_setting @ prices, of_hub @ prices
    rest = with_sites + for_hub.min(axis=0) + any_lease(amounts) @ prices
    ways = trunks.within(cutoff - rest.min(axis=0, initial=np.inf), prices)
    require_room(rest.size, len(ways.taken))
    setting, way = np.nonzero((rest[:, None] + ways.taken @ prices).max(axis=2) < cutoff)
    carried = of_setting[setting] + ways.taken[way]
    pair, hpa = np.nonzero(_best_hpas(amounts, carried, of_hub))
    require_room(len(pair), prices.shape[1])
    with_any_kit = (with_sites[setting] + ways.taken[way] @ prices)[pair] + for_hub[hpa]
    leases = _leases(amounts, prices, with_any_kit.min(axis=0, initial=np.inf), cutoff)
    require_room(with_any_kit.size, len(leases))
    bounds = with_any_kit[:, None] + leases @ prices
    row, lease = alive = np.nonzero(bounds.max(axis=2) < cutoff)
    setting, hpa, picks = setting[pair[row]], hpa[row], ways.picks[way[pair[row]]]
    start = carried[pair[row]] + of_hub[hpa] + leases[lease]
    allowed = charges[:, :, 0] < np.inf
    if kinds.count == 1:
        require_room(len(setting), *by_site.shape[1:])
        return Cases(setting, hpa, picks, start, allowed[setting], by_site[setting])
    room, option = cutoff - start @ prices, np.full((kinds.count, by_site.shape[1]), -1)
    option[kinds.of_option, station] = np.arange(len(station))
    case, sets = _with_sets(room, setting, bounds[alive].argmax(axis=1), charges, option, kinds)
    for some in (_FIRST_PRICES, np.s_[:]):
        require_room(len(case), *by_site[:, :, some].shape[1:])
        least = _least_of_sets(charges[:, :, some], setting[case], option[sets])
        kept = (least.sum(axis=1) < room[case, some]).all(axis=1)
        case, sets = case[kept], sets[kept]
    in_set = (sets[:, :, None] == kinds.of_option).any(axis=1)
    return Cases(
        setting[case], hpa[case], picks[case], start[case], in_set & allowed[setting[case]], least[kept]
    )
