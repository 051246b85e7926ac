"""One candidate for each site, chosen site by site: a knapsack of two sizes, by dynamic programming.

A part-made choice is dropped where some set of prices puts it above the cutoff, or where another that is
alike in all else takes no more of either size.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices
from linkwright.models.maths.cores import BATCH_ENTRIES, slices
from linkwright.synth.bounds.outright import undominated

_SORTED_PER_KEPT = 8  # part-made choices. Most are beaten by others, and sorting takes the most time
_GLANCE = 60  # choices at each site, in a first pass that is only for a design
_FIRST_REACH, _REACH_GROWS = 1e-3, 2  # the room above the bound, as a part of the cutoff


@dataclass(frozen=True)
class Knapsack:
    """A case is one way to make the decisions that the sites share."""

    start: Array  # [case, amount]: what is taken whatever the sites choose
    candidates: list[Indices]  # each site's
    allowed: Flags  # [case, candidate]
    table: Indices  # each case's place in `amounts`
    amounts: Array  # [table, candidate, amount]
    prices: Array  # [amount, set of prices]: at each set, no choice is worth less than it is charged
    least: Array  # [case, site, set of prices]: the charge of its cheapest candidate
    traits: Callable[[Array, Indices], Array]  # [choice, trait]: the two sizes, then what must be alike
    worth: Callable[[Array, Indices], Array]  # of whole choices, and never below zero


@dataclass(frozen=True)
class Packed:
    """No choice is worth less than `bound`. `picks`, by site, are the best one found below the cutoff."""

    bound: float
    tried: int  # part-made choices
    value: float = math.inf
    picks: Indices | None = None
    case: int = 0


def _lowest(bounds: Array, rows: Indices, most: int) -> tuple[Indices, float]:
    """At most so many of the rows, and the least bound among the others."""
    if len(rows) <= most:
        return rows, math.inf
    rows = rows[bounds[rows].argsort(kind="stable")]
    return rows[:most], float(bounds[rows[most]])


def _extended(
    charges: Array, table: Indices, allowed: Flags, room: Array, cheapest: Array
) -> tuple[Indices, Indices, Array]:
    """Choices with those of a site's candidates that may fit, and the least room that any prices leave each.

    `charges` is [table, candidate, set of prices]. `room` is below the cutoff, with the site's `cheapest`.
    """
    # Two sets of prices rule out most: that with the least room, and the least for the site's spread.
    rows, spread = np.arange(len(room)), np.ptp(charges, axis=(0, 1))
    most = room + cheapest
    for tightest in (room.argmin(axis=1), (spread / np.maximum(room, 1e-30)).argmax(axis=1)):
        allowed = allowed & (charges[table, :, tightest] < most[rows, tightest, None])
    parent, pick = np.nonzero(allowed)
    parts = slices(len(parent), BATCH_ENTRIES // room.shape[1])
    left = ((most[parent[each]] - charges[table[parent[each]], pick[each]]).min(axis=1) for each in parts)
    return parent, pick, np.concatenate([[], *left])


def pack(knapsack: Knapsack, cutoff: float, width: int) -> Packed:
    """Exact, unless more than `width` part-made choices are left at some site. Then the likeliest go on."""
    taken, case = knapsack.start, np.arange(len(knapsack.start))
    room = cutoff - taken @ knapsack.prices - knapsack.least.sum(axis=1)
    steps, left_out, tried = [], cutoff, 0
    for site, candidates in enumerate(knapsack.candidates):
        charges, table = knapsack.amounts[:, candidates] @ knapsack.prices, knapsack.table[case]
        allowed = knapsack.allowed[:, candidates][case]
        parent, pick, left = _extended(charges, table, allowed, room, knapsack.least[case, site])
        bound, tried = cutoff - left, tried + len(parent)
        alive, unsorted = _lowest(bound, np.flatnonzero(left > 0), _SORTED_PER_KEPT * width)
        if not len(alive):
            return Packed(left_out, tried)
        parent, pick = parent[alive], pick[alive]
        longer = taken[parent] + knapsack.amounts[table[parent], candidates[pick]]
        traits = knapsack.traits(longer, case[parent])
        unbeaten = undominated(traits[:, 0], traits[:, 1], np.c_[traits[:, 2:], case[parent]])
        kept, too_many = _lowest(bound[alive], unbeaten, width)
        parent, pick, left_out = parent[kept], pick[kept], min(left_out, unsorted, too_many)
        taken, case = longer[kept], case[parent]
        room = room[parent] + knapsack.least[case, site] - charges[table[parent], pick]
        steps.append((parent, candidates[pick]))
    values = knapsack.worth(taken, case)
    if (value := float(values.min())) >= cutoff:
        return Packed(left_out, tried)
    best = place = int(values.argmin())
    picks = np.zeros(len(steps), np.intp)
    for site, (parent, pick) in reversed(list(enumerate(steps))):
        picks[site], place = pick[place], parent[place]
    return Packed(min(left_out, value), tried, value, picks, int(case[best]))


def best_packed(knapsack: Knapsack, cutoff: float, gap: float, width: int) -> Packed:
    """Within the gap, if `width` allows. Choices multiply with their room, so that grows slowly."""
    best = pack(knapsack, cutoff, _GLANCE)
    bound, tried, reach = max(best.bound, 0.0), best.tried, _FIRST_REACH
    while bound < (cutoff := min(cutoff, best.value * (1 - gap))):
        aim = min(bound + reach * cutoff, cutoff)
        packed = pack(knapsack, aim, width)
        best, tried = min(best, packed, key=lambda each: each.value), tried + packed.tried
        bound, reach = max(bound, packed.bound), reach * _REACH_GROWS
        if packed.bound < aim:
            break
    return replace(best, bound=bound, tried=tried)
