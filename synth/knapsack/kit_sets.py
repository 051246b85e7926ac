"""The sets of kits that a group's limit allows, and that may serve its sites for less than some amount."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from linkwright.models.maths.arrays import Array, Indices
from linkwright.synth.bounds import p_median
from linkwright.synth.knapsack.room import require_room

_FEW_CHARGES = 200_000  # that are summed sooner than the sets could be bounded


@dataclass(frozen=True)
class Kinds:
    """The options that are the same kit with the same HPA are of one kind. The first `given` are in use."""

    of_option: Indices
    count: int
    given: int
    more: int  # that a fullest set has beside those


def kinds_of(numbers: Indices, most: int | None, in_use: tuple[int, ...]) -> Kinds:
    """Of the numbered options. With no limit, all are of one kind."""
    if most is None:
        return Kinds(0 * numbers, 1, 0, 1)
    distinct = np.r_[np.array(in_use, np.intp), np.setdiff1d(numbers, in_use)]
    kind, given = (numbers[:, None] == distinct).argmax(axis=1), len(in_use)
    return Kinds(kind, len(distinct), given, min(most, len(distinct)) - given)


def _bounds(charges: Array, kinds: Kinds) -> tuple[Array, Array]:
    """No set is charged less than its row's base with the gains of its free kinds."""
    rows, _, sites = charges.shape
    best, free = charges.min(axis=1, keepdims=True), kinds.count - kinds.given
    if kinds.more < 2 or rows * sites * math.comb(free, kinds.more) <= _FEW_CHARGES:
        return best.sum(axis=(1, 2)), np.zeros((rows, free))
    at_most = charges[:, : kinds.given].min(axis=1, keepdims=True, initial=np.inf)
    base, gains = p_median.by_option(np.minimum(charges[:, kinds.given :], at_most) - best, kinds.more)
    return base + best.sum(axis=(1, 2)), gains


def sets_below(most: Array, charges: Array, kinds: Kinds) -> tuple[Indices, Indices, Array]:
    """Each fullest set that is charged less than `most` in some row: that row, its kinds and its total.

    `charges` is [row, kind, site], and each site takes its best of the set. The rows are in order.
    """
    base, gains = _bounds(charges, kinds)
    order = gains.argsort(axis=1, kind="stable")
    summed = np.c_[np.zeros(len(gains)), np.take_along_axis(gains, order, axis=1).cumsum(axis=1)]
    row, room, places = np.arange(len(most)), most - base, np.full((len(most), 1), -1)
    for left in range(kinds.more, 0, -1):
        # In order of gain, no kinds that follow one gain more than the very next.
        at_best = summed[:, left:] - summed[:, :-left]
        require_room(len(row), at_best.shape[1])
        follows = np.arange(at_best.shape[1]) > places[:, -1:]
        parent, place = np.nonzero(follows & (at_best[row] < room[:, None]))
        row, places = row[parent], np.c_[places[parent], place]
        room = room[parent] - gains[row, order[row, place]]
    require_room(len(row), charges.shape[2])
    given = np.broadcast_to(np.arange(kinds.given), (len(row), kinds.given))
    sets = np.c_[given, kinds.given + order[row[:, None], places[:, 1:]]]
    totals = reduce(np.minimum, (charges[row, kind] for kind in sets.T)).sum(axis=1)
    kept = totals < most[row]
    return row[kept], sets[kept], totals[kept]
