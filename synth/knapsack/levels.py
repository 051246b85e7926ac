"""The levels of a broadcast carrier, within a node, at which a listed option gains something."""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices
from linkwright.synth.bounds.reduced_costs import Options
from linkwright.synth.candidates.decomposition import Reception
from linkwright.synth.candidates.required_power import RequiredShares
from linkwright.synth.formulation.assignments import receiving_chain
from linkwright.synth.formulation.broadcasts import Figure
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.resources import Usage


@dataclass(frozen=True)
class Levels:
    """Any other level takes more power than the one below it, and serves no option better."""

    levels: Array
    reached: Flags  # [level, option]
    baud: Array  # [level, option]: under ACM, its part of the symbol rate. Else zero
    fixed: dict[Key, Figure]  # what the carrier takes at each level
    per_baud: dict[Key, Figure]


def _needs(shares: RequiredShares, index: tuple[Indices, Indices], low: float, top: float) -> Array:
    """As [option, rung]. Exact for the rungs that may be taken in the span, and infinite for the rest."""
    while True:
        needs = shares.share[index]
        rungs = np.arange(needs.shape[1])
        taken = (needs <= top) & (rungs >= np.where(needs <= low, rungs, 0).max(axis=1, keepdims=True))
        option, rung = np.nonzero(taken)
        if not shares.refine(index[0][option], index[1][option], rung):
            return np.where(taken, np.maximum(needs, low), np.inf)


def levels_within(usage: Usage, node: Node, reception: Reception, options: Options) -> Levels:
    """Of a carrier with that one reception. Under ACM its power and its symbol rate must be open."""
    broadcast, index = (
        reception.broadcast,
        (options.station, receiving_chain(reception.station_class)[options.kit]),
    )
    carried, found = usage.broadcasters[broadcast], usage.broadcast(node, broadcast)
    if not broadcast.carrier.acm:
        needs = np.maximum(found.receptions[reception].level[index], found.least_size)
        levels = np.unique(needs)
        fixed = {key: found.certain(key, levels) for key in found.fixed | found.per_size}
        return Levels(levels, needs <= levels[:, None], np.zeros((len(levels), len(needs))), fixed, {})
    required, span = carried.required(node), node.span(carried.level_key)
    needs = _needs(required[0].shares, index, span[0], carried.top_level(required, span))
    levels, by_rung = (
        np.unique(needs[needs < np.inf]),
        reception.demand[options.station] * broadcast.modes.needed_baud,
    )
    baud = np.full((len(levels) + 1, len(needs)), np.inf)
    np.minimum.at(baud, (np.searchsorted(levels, needs), np.arange(len(needs))[:, None]), by_rung)
    baud = np.minimum.accumulate(baud[:-1])
    sizing, reached = carried.adaptive_sizing(carried.sender(required), levels), baud < np.inf
    per_baud = sizing.per_size | {("baud", broadcast): 1.0}
    return Levels(levels, reached, np.where(reached, baud, 0.0), sizing.fixed, per_baud)
