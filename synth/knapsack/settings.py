"""A *setting* is a level of the outbound with a span of bursts. It fixes what each option takes."""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, firsts
from linkwright.synth.knapsack.amounts import Prices, floor_of
from linkwright.synth.knapsack.bursts import bursts_by_modcod, bursts_within
from linkwright.synth.knapsack.cases import any_lease, require_room
from linkwright.synth.knapsack.offers import Offers


@dataclass(frozen=True)
class Settings:
    level: Indices
    usable: Flags  # [setting, candidate]
    taken: Array  # [setting, amount]: whatever the sites choose
    charges: Array  # [setting, option, set of prices]: with its best MODCOD; infinite where it has none


def _charges(offers: Offers, level: Indices, usable: Flags, span: Indices, sets: Array) -> Array:
    """`usable` is [span, candidate], and `level` and `span` are each setting's."""
    option, options = offers.candidates.option, len(offers.options.kit)
    require_room(len(level), options, sets.shape[1])
    (spans, place), own = np.unique(span, return_inverse=True), offers.own @ sets
    sent = np.full((len(spans), options, sets.shape[1]), np.inf)
    for row, fits in zip(sent, usable[spans], strict=True):
        first = firsts(option[fits])
        row[option[fits][first]] = np.minimum.reduceat(own[fits], first)
    charges = offers.levels.baud[level, :, None] * (offers.per_baud @ sets)[level, None] + sent[place]
    charges[~offers.levels.reached[level]] = np.inf
    return charges


def settings_below(cutoff: float, offers: Offers, prices: Prices, *, by_bursts: bool) -> Settings:
    """Those that may hold a design below the cutoff. A pool's widths are kept apart only `by_bursts`."""
    amounts, station, levels = offers.amounts, offers.options.station, offers.levels
    node, sender = amounts.scope.node, station[offers.candidates.option]
    if offers.shared_modcod:
        bursts = bursts_by_modcod(node, offers.bursts, sender, offers.candidates.modcod)
    else:
        bursts = bursts_within(node, offers.bursts, sender, apart=by_bursts)
    floors = amounts.table(len(bursts.usable), ((floor_of(key), each) for key, each in bursts.floors.items()))
    level, span = np.indices((len(levels.levels), len(floors))).reshape(2, -1)
    taken = amounts.table(len(levels.levels), levels.fixed.items())[level] + floors[span]
    if len(floors) > 1:
        # Most spans are far from the best, and a few sets of prices show it.
        sets = prices.sets[:, prices.telling]
        bounds = (taken + any_lease(amounts)) @ sets + (offers.of_hub @ sets).min(axis=0)
        for number in range(len(floors)):
            own = span == number
            charges = _charges(offers, level[own], bursts.usable, span[own], sets)
            bounds[own] += np.minimum.reduceat(charges, firsts(station), axis=1).sum(axis=1)
        level, span, taken = (each[bounds.max(axis=1) < cutoff] for each in (level, span, taken))
    return Settings(
        level, bursts.usable[span], taken, _charges(offers, level, bursts.usable, span, prices.sets)
    )
