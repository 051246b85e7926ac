"""One candidate for each site, chosen site by site: a knapsack of two sizes, by dynamic programming.

A part-made choice is dropped where some set of prices puts it above the cutoff, or where another that is
alike in all else costs no more and takes no more of either size.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices
from linkwright.synth.bounds.outright import undominated_for_the_price
from linkwright.synth.knapsack.outline import Charges, Outline, outline_below
from linkwright.synth.knapsack.steps import SORTED_PER_KEPT, extended, lowest

_GLANCE = 60  # choices at each site, in a first pass that is only for a design
_LEAST_STAGES = 400  # at each site, that an outline may have. Even in a glance, that often ends the matter
_FIRST_REACH, _REACH_GROWS = 1e-3, 2  # the room above the bound, as a part of the cutoff
_FEW_CHOICES, _REACH_LEAPS = 100, 8  # after a pass with so few at each site, it grows so many times


@dataclass(frozen=True)
class Knapsack:
    """A candidate is one way to take an option. None is charged less than its option."""

    charges: Charges
    start: Array  # [case, amount]: what is taken whatever the sites choose
    option: Indices  # of each candidate
    usable: Flags  # [table, candidate]
    by_candidate: Array  # [candidate, amount]
    by_option: Array  # [table, option, amount]: what is taken besides
    prices: Array  # [amount, set of prices]
    traits: Callable[[Array, Indices], Array]  # [choice, trait]: two sizes, a price, and what must be alike
    worth: Callable[[Array, Indices], Array]  # of whole choices, and never below zero

    def amounts(self, tables: Indices, candidates: Indices) -> Array:
        return self.by_candidate[candidates] + self.by_option[tables, self.option[candidates]]


@dataclass(frozen=True)
class Packed:
    """No choice is worth less than `bound`. `picks`, by site, are the best one found below the cutoff."""

    bound: float
    tried: int  # part-made choices
    value: float = math.inf
    picks: Indices | None = None
    case: int = 0


def _along(outline: Outline, knapsack: Knapsack, cutoff: float, width: int) -> Packed:
    case = stage = np.flatnonzero(outline.to_come[0][:, 0] < np.inf)
    taken, room = knapsack.start[case], cutoff - knapsack.charges.start[case]
    steps, left_out, tried = [], outline.left_out, outline.tried
    for site, options in enumerate(knapsack.charges.options):
        next_stage, (ahead, to_come) = outline.next_stage[site][stage], outline.to_come[site : site + 2]
        candidates = np.flatnonzero(np.isin(knapsack.option, options[(next_stage >= 0).any(axis=0)]))
        tables, table = np.unique(knapsack.charges.table[case], return_inverse=True)
        amounts = knapsack.amounts(tables[:, None], candidates)
        onward = next_stage[:, np.searchsorted(options, knapsack.option[candidates])]
        onward[~knapsack.usable[tables[:, None], candidates][table]] = -1
        charges = amounts @ knapsack.prices
        parent, pick, left = extended(room, ahead[stage], charges, table, onward, to_come)
        if not len(parent):
            return Packed(left_out, tried)
        bound, tried = cutoff - left, tried + len(parent)
        alive, unsorted = lowest(bound, SORTED_PER_KEPT * width)
        parent, pick = parent[alive], pick[alive]
        longer = taken[parent] + amounts[table[parent], pick]
        traits = knapsack.traits(longer, case[parent])
        first, second, price = traits.T[:3]
        unbeaten = undominated_for_the_price(first, second, price, np.c_[traits[:, 3:], case[parent]])
        likeliest, too_many = lowest(bound[alive[unbeaten]], width)
        kept = unbeaten[likeliest]
        parent, pick, left_out = parent[kept], pick[kept], min(left_out, unsorted, too_many)
        taken, case, stage = longer[kept], case[parent], onward[parent, pick]
        room = room[parent] - charges[table[parent], pick]
        steps.append((parent, candidates[pick]))
    values = knapsack.worth(taken, case)
    if (value := float(values.min())) >= cutoff:
        return Packed(left_out, tried)
    best = place = int(values.argmin())
    picks = np.zeros(len(steps), np.intp)
    for site, (parent, pick) in reversed(list(enumerate(steps))):
        picks[site], place = pick[place], parent[place]
    return Packed(min(left_out, value), tried, value, picks, int(case[best]))


def pack(knapsack: Knapsack, cutoff: float, width: int) -> Packed:
    """Exact, unless more than `width` part-made choices are left at some site. Then the likeliest go on."""
    outline = outline_below(cutoff, knapsack.charges, max(width, _LEAST_STAGES))
    if not outline.next_stage:
        return Packed(outline.bound, outline.tried)
    packed = _along(outline, knapsack, cutoff, width)
    return replace(packed, bound=max(outline.bound, packed.bound))


def best_packed(knapsack: Knapsack, cutoff: float, gap: float, width: int, known: float = 0.0) -> Packed:
    """Within the gap, if `width` allows. Choices multiply with their room, so that grows slowly.

    Passes start from a `known` bound.
    """
    best = pack(knapsack, cutoff, _GLANCE)
    bound, tried, reach = max(best.bound, known), best.tried, _FIRST_REACH
    while bound < (cutoff := min(cutoff, best.value * (1 - gap))):
        aim = min(bound + reach * cutoff, cutoff)
        packed = pack(knapsack, aim, width)
        best, tried = min(best, packed, key=lambda each: each.value), tried + packed.tried
        was_quick = packed.tried < _FEW_CHOICES * len(knapsack.charges.options)
        bound, reach = max(bound, packed.bound), reach * (_REACH_LEAPS if was_quick else _REACH_GROWS)
        if packed.bound < aim:
            break
    return replace(best, bound=bound, tried=tried)
