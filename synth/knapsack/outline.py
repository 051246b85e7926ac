"""A quick bound on a knapsack, from merging its part-made choices into a few *stages* at each site.

A stage is as good as the best of its choices at each set of prices, so any way of merging gives a bound.
The sites may then mix MODCODs, as in an LP, but still buy whole kits. This is a relaxed decision diagram
(Bergman, Cire, van Hoeve and Hooker, Decision Diagrams for Optimization, 2016).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, firsts, least_by
from linkwright.synth.bounds.outright import by_dominance
from linkwright.synth.knapsack.steps import SORTED_PER_KEPT, extended, lowest

_PRICE_UNITS = 4.0 ** np.arange(-3, 3)  # of the room between the bound and the cutoff


@dataclass(frozen=True)
class Charges:
    """A case is one way to make the decisions that the sites share.

    At each set of prices, no choice is worth less than it is charged. The first sets come in families, which
    weigh the same mix of bandwidth and power against money, from lightly to steeply.
    """

    start: Array  # [case, set of prices]: whatever the sites choose
    options: list[Indices]  # each site's
    allowed: Flags  # [case, option]
    table: Indices  # each case's place in `each`
    each: Array  # [table, option, set of prices]
    least: Array  # [case, site, set of prices]: that of its cheapest option
    bought: Array  # [option, amount]: its price, and its counts toward price breaks
    families: Indices  # [family, place]: of sets


@dataclass(frozen=True)
class Outline:
    """Each choice below the cutoff follows its stages, or else is worth at least `left_out`.

    The stages before the first site are the cases. There are no others where nothing is left.
    """

    bound: float
    left_out: float
    tried: int
    next_stage: list[Indices]  # for each site, as [stage before it, its option]; -1 for a dead end
    to_come: list[Array]  # before each site and at the end, as [stage, set of prices]: the least charge


@dataclass(frozen=True)
class _Steps:
    """From the stages before a site to those after it."""

    stages: int  # before it
    case: Indices
    parent: Indices  # in order
    pick: Indices
    child: Indices


# From each choice's stage in the guide, its charges and what it has bought: an order, and who starts a stage.
_Merging = Callable[[Indices, Array, Array], tuple[Indices, Flags]]


def _into_the_unbeaten(guided: Indices, spent: Array, _: Array) -> tuple[Indices, Flags]:
    """Each joins one that is charged no more at either end of a family, and so loses nothing by it."""
    return by_dominance(spent[:, 0], spent[:, -1], guided[:, None])


def _into_like_purchases(
    room: float, width: int, guided: Indices, _: Array, bought: Array
) -> tuple[Indices, Flags]:
    """Where that leaves over `width` stages, prices are told apart ever more coarsely."""
    for price in chain([bought[:, 0]], (bought[:, 0] // (part * room) for part in _PRICE_UNITS if room > 0)):
        keys = np.c_[price, bought[:, 1:], guided]
        order = np.lexsort(keys.T)
        is_first = np.r_[True, np.diff(keys[order], axis=0).any(axis=1)]
        if is_first.sum() <= width:
            break
    return order, is_first


def _forward(
    cutoff: float, charges: Charges, guide: Outline, merging: _Merging, width: int
) -> tuple[Outline, list[_Steps]]:
    """Along the stages of `guide`. The outline has none yet."""
    case = guided = np.flatnonzero((charges.start + guide.to_come[0]).max(axis=1) < cutoff)
    spent, bought, numbers = charges.start[case], np.zeros((len(case), charges.bought.shape[1])), case
    stages, steps, left_out, tried = len(charges.start), [], guide.left_out, guide.tried
    for site, options in enumerate(charges.options if len(case) else ()):
        (ahead, to_come), onward = guide.to_come[site : site + 2], guide.next_stage[site][guided]
        tables, table = np.unique(charges.table[case], return_inverse=True)
        own = charges.each[tables[:, None], options]
        parent, pick, left = extended(cutoff - spent, ahead[guided], own, table, onward, to_come)
        alive, unsorted = lowest(cutoff - left, SORTED_PER_KEPT * width)
        if not len(alive):
            break
        parent, pick, tried = parent[alive], pick[alive], tried + len(left)
        case, guided = case[parent], onward[parent, pick]
        spent, bought = (
            spent[parent] + own[table[parent], pick],
            bought[parent] + charges.bought[options[pick]],
        )
        order, is_first = merging(guided, spent, bought)
        first, stage = order[is_first], is_first.cumsum() - 1
        spent = np.minimum.reduceat(spent[order], firsts(stage))
        kept, too_many = lowest((spent + to_come[guided[first]]).max(axis=1), width)
        place, child = np.full(len(first), -1), np.empty_like(order)
        place[kept], left_out = np.arange(len(kept)), min(left_out, unsorted, too_many)
        child[order] = place[stage]
        steps.append(_Steps(stages, case, numbers[parent], pick, child))
        spent, first, stages, numbers = spent[kept], first[kept], len(kept), np.arange(len(kept))
        case, guided, bought = case[first], guided[first], bought[first]
    if len(steps) < len(charges.options):
        return Outline(left_out, left_out, tried, [], []), []
    bound = max(guide.bound, min(float(spent.max(axis=1).min()), left_out))
    return Outline(bound, left_out, tried, [], []), steps


def _traced_back(outline: Outline, steps: list[_Steps], charges: Charges) -> Outline:
    """Only the steps that lead to an end are kept, and they give each stage what is yet to come."""
    if not steps:
        return outline
    next_stages, to_come = [], [np.zeros((steps[-1].child.max() + 1, charges.start.shape[1]))]
    for options, each in zip(reversed(charges.options), reversed(steps), strict=True):
        live = np.flatnonzero((each.child >= 0) & (to_come[-1][each.child, 0] < np.inf))
        parent, pick, child = each.parent[live], each.pick[live], each.child[live]
        next_stages.append(np.full((each.stages, len(options)), -1))
        next_stages[-1][parent, pick] = child
        onward = charges.each[charges.table[each.case[live]], options[pick]] + to_come[-1][child]
        to_come.append(least_by(onward, parent, each.stages))
    return replace(outline, next_stage=next_stages[::-1], to_come=to_come[::-1])


def _at_one_family(cutoff: float, charges: Charges) -> tuple[Charges, Outline]:
    """Each case at the family that bounds it best, and the outline that has one stage for each case."""
    bounds, families = charges.start + charges.least.sum(axis=1), charges.families
    family = bounds[:, families].max(axis=2).argmax(axis=1)
    pairs, table = np.unique(charges.table * len(families) + family, return_inverse=True)
    tables, own = np.divmod(pairs, len(families))
    each = charges.each[tables[:, None], :, families[own]].transpose(0, 2, 1)
    start = np.take_along_axis(charges.start, families[family], axis=1)
    least = np.take_along_axis(charges.least, families[family, None], axis=2)
    cases = np.where(bounds.max(axis=1) < cutoff, np.arange(len(start)), -1)
    next_stage = [np.where(charges.allowed[:, options], cases[:, None], -1) for options in charges.options]
    to_come = [least[:, site:].sum(axis=1) for site in range(len(charges.options) + 1)]
    outline = Outline(min(float(bounds.max(axis=1).min()), cutoff), cutoff, 0, next_stage, to_come)
    return replace(charges, start=start, table=table, each=each, least=least), outline


def outline_below(cutoff: float, charges: Charges, width: int) -> Outline:
    """Of more than `width` stages at a site, the likeliest go on.

    One family of prices rules out most choices, and quickly. All of them are tried on what it leaves.
    """
    rough = _traced_back(
        *_forward(cutoff, *_at_one_family(cutoff, charges), _into_the_unbeaten, width), charges
    )
    if not rough.next_stage:
        return rough
    merging = partial(_into_like_purchases, cutoff - rough.bound, width)
    return _traced_back(*_forward(cutoff, charges, rough, merging, width), charges)
