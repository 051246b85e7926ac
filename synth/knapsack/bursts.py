"""A TDMA pool's widest burst, or its one MODCOD, as one more decision that a star's sites share."""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, firsts
from linkwright.synth.formulation.node import Key, Node

_MOST_SPANS = 30  # about as many as one rate has widths


@dataclass(frozen=True)
class Bursts:
    """Each is a span of widths, or a MODCOD. A design lies in the one that holds its widest burst."""

    usable: Flags  # [span, candidate]
    floors: dict[Key, Array]  # the least that the pool takes in each


def _floors(node: Node, bursts: dict[Key, Array], usable: Flags, first: Indices) -> dict[Key, Array]:
    """Infinite where some site has nothing that is usable."""
    least = {
        key: np.minimum.reduceat(np.where(usable, each, np.inf), first, axis=1)
        for key, each in bursts.items()
    }
    return {key: np.maximum(each.max(axis=1), node.span(key)[0]) for key, each in least.items()}


def bursts_within(node: Node, bursts: dict[Key, Array], station: Indices, *, apart: bool) -> Bursts:
    """`bursts` are each candidate's bandwidth and then its power, and `station` is in order.

    Unless they are to be kept `apart`, one span holds every width.
    """
    if not bursts:
        return Bursts(np.ones((1, len(station)), bool), {})
    first, (width_key, widths_hz) = firsts(station), next(iter(bursts.items()))
    distinct_hz = np.unique(widths_hz[widths_hz >= np.minimum.reduceat(widths_hz, first).max()])
    parts = np.array_split(distinct_hz, min(len(distinct_hz), _MOST_SPANS) if apart else 1)
    usable = widths_hz <= np.array([each[-1:] for each in parts])
    floors = _floors(node, bursts, usable, first)
    floors[width_key] = np.maximum(floors[width_key], [each[0] for each in parts])
    return Bursts(usable, floors)


def bursts_by_modcod(node: Node, bursts: dict[Key, Array], station: Indices, modcod: Indices) -> Bursts:
    """Of a pool whose sites share one. Each that they all have is a span."""
    usable = modcod == np.unique(modcod)[:, None]
    floors = _floors(node, bursts, usable, firsts(station))
    whole = np.isfinite(list(floors.values())).all(axis=0)
    return Bursts(usable[whole], {key: each[whole] for key, each in floors.items()})
