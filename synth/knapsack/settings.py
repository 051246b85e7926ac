"""A *setting* is a level of the outbound with a span of bursts. It fixes what each option takes."""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, firsts, least_by
from linkwright.synth.knapsack.amounts import Prices, floor_of
from linkwright.synth.knapsack.bursts import bursts_by_modcod, bursts_within
from linkwright.synth.knapsack.cases import any_lease
from linkwright.synth.knapsack.offers import Offers
from linkwright.synth.knapsack.room import require_room


@dataclass(frozen=True)
class Settings:
    level: Indices
    usable: Flags  # [setting, candidate]
    taken: Array  # [setting, amount]: whatever the sites choose
    charges: Array  # [setting, option, set of prices]: with its best MODCOD; infinite where it has none


def _sent(offers: Offers, usable: Flags, sets: Array) -> Array:
    """Each option with its best MODCOD of those that are `usable`, as [span, option, set of prices]."""
    option, options, own = offers.candidates.option, len(offers.options.kit), offers.own @ sets
    by_span = [least_by(own[fits], option[fits], options) for fits in usable]
    return np.reshape(by_span, (len(usable), options, sets.shape[1]))


def _charges(offers: Offers, level: Indices, sent: Array, sets: Array) -> Array:
    """`sent` is each setting's, or that of them all."""
    charges = offers.levels.baud[level, :, None] * (offers.per_baud @ sets)[level, None] + sent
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
        require_room(len(levels.levels), len(station), sets.shape[1])
        bounds = (taken + any_lease(amounts)) @ sets + (offers.of_hub @ sets).min(axis=0)
        bounds += offers.trunks.least(sets)
        for number, sent in enumerate(_sent(offers, bursts.usable, sets)):
            own = span == number
            charges = _charges(offers, level[own], sent, sets)
            bounds[own] += np.minimum.reduceat(charges, firsts(station), axis=1).sum(axis=1)
        level, span, taken = (each[bounds.max(axis=1) < cutoff] for each in (level, span, taken))
    require_room(len(level), len(station), prices.sets.shape[1])
    spans, place = np.unique(span, return_inverse=True)
    sent = _sent(offers, bursts.usable[spans], prices.sets)[place]
    return Settings(level, bursts.usable[span], taken, _charges(offers, level, sent, prices.sets))
