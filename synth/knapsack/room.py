"""How much a knapsack may hold at once."""

import math

_MOST_ENTRIES = 6_000_000  # in any one array


class TooManyCases(Exception):
    """The node is left to a mixed-integer model."""


def require_room(*sizes: int) -> None:
    """Raises `TooManyCases` if an array of that shape would be too large."""
    if math.prod(sizes) > _MOST_ENTRIES:
        raise TooManyCases
