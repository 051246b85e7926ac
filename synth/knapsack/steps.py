"""From one site to the next: which part-made choices go on, and with which of its picks."""

import math

import numpy as np

from linkwright.models.maths.arrays import Array, Indices
from linkwright.models.maths.cores import BATCH_ENTRIES, slices

SORTED_PER_KEPT = 8  # part-made choices. Most are merged into others, and sorting takes the most time


def lowest(bounds: Array, most: int) -> tuple[Indices, float]:
    """The places of at most so many, in the order given, and the least bound among the others."""
    if len(bounds) <= most:
        return np.arange(len(bounds)), math.inf
    order = bounds.argsort(kind="stable")
    return np.sort(order[:most]), float(bounds[order[most]])


def extended(
    room: Array, ahead: Array, charges: Array, table: Indices, onward: Indices, to_come: Array
) -> tuple[Indices, Indices, Array]:
    """Choices with those of a site's picks that fit, and the least room that any prices leave each.

    `room` is what each has left below the cutoff, and `ahead` the least that it is yet to be charged.
    `charges` is [table, pick, set of prices]. `onward` is [choice, pick]: a row of `to_come`, or else -1.
    """
    # Two sets of prices rule out most: that with the least room, and the least for the site's spread.
    rows, spare, allowed = np.arange(len(room)), room - ahead, onward >= 0
    typical = charges[table[0]]
    spread = np.ptp(typical[typical[:, 0] < np.inf], axis=0)
    for tightest in (spare.argmin(axis=1), (spread / np.maximum(spare, 1e-30)).argmax(axis=1)):
        allowed &= (
            charges[table, :, tightest] + to_come[onward, tightest[:, None]] < room[rows, tightest, None]
        )
    parent, pick = np.nonzero(allowed)

    def least_room(some: slice) -> Array:
        choice, own = parent[some], pick[some]
        return (room[choice] - charges[table[choice], own] - to_come[onward[choice, own]]).min(axis=1)

    left = np.concatenate([[], *map(least_room, slices(len(parent), BATCH_ENTRIES // room.shape[1]))])
    return parent[left > 0], pick[left > 0], left[left > 0]
