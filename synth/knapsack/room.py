"""How much a knapsack may hold at once."""

import math

import numpy as np

from linkwright.models.maths.arrays import Indices

_MOST_ENTRIES = 6_000_000  # in any one array


class TooManyCases(Exception):
    """The node is left to a mixed-integer model."""


def require_room(*sizes: int) -> None:
    """Raises `TooManyCases` if an array of that shape would be too large."""
    if math.prod(sizes) > _MOST_ENTRIES:
        raise TooManyCases


def joined(pair: Indices, row: Indices) -> tuple[Indices, Indices]:
    """The places in the two at which they hold the same number. `row` is in order."""
    start, end = (np.searchsorted(row, pair, side) for side in ("left", "right"))
    require_room(int((end - start).sum()))
    first = np.repeat(np.arange(len(pair)), end - start)
    return first, start[first] + np.arange(len(first)) - np.searchsorted(first, first)
