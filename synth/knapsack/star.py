"""The best design among a star's listed candidates, once the hub's kit and any shared MODCOD are chosen.

Whole lease steps, a few kits and the rungs of ACM leave a mixed-integer model a gap that it closes only by
trying like sites in every order. Here like choices are merged.
"""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Indices, take
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.bounds.reduced_costs import Candidates
from linkwright.synth.candidates.decomposition import StationClass
from linkwright.synth.formulation.assignments import SLACK, Assignment, used_by
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.resources import OBJECTIVE, Usage
from linkwright.synth.formulation.solutions import Appraiser
from linkwright.synth.knapsack.amounts import Amounts
from linkwright.synth.knapsack.cases import Cases, cases_below, kit_sets, require_room
from linkwright.synth.knapsack.levels import levels_within
from linkwright.synth.knapsack.packing import Knapsack, Packed, best_packed

_MOST_REMOTES = 60
_KEPT_BITS = 42  # of the largest of each amount. Rounded down to those, sums are alike in any order


@dataclass(frozen=True)
class Weighed:
    """`bound` is on the candidates' designs. `assignment` is the best found, and holds in `point`."""

    bound: float
    tried: int
    point: Node
    assignment: Assignment | None = None


def is_a_plain_star(usage: Usage) -> bool:
    """Like remotes that hear one carrier from a hub, and send one each, in one transponder.

    There is no TDMA, and no limit on anything but the objective.
    """
    decomposition, network = usage.decomposition, usage.decomposition.network
    if (
        len(decomposition.classes) != 2
        or len(decomposition.broadcasts) != 1
        or len(decomposition.channels) != 1
    ):
        return False
    (broadcast,) = decomposition.broadcasts
    remotes, hub, carrier = broadcast.receptions[0].station_class, broadcast.sender, broadcast.carrier
    has_open_size = carrier.least_symbol_rate_baud < carrier.most_symbol_rate_baud and not carrier.power
    return (
        hub is not None
        and decomposition.hubs == [hub]
        and not (hub.dedicated_carriers or hub.receptions or hub.stations[0].group in network.kit_limits)
        and [each.sender for each in remotes.dedicated_carriers] == [remotes]
        and len(remotes.stations) <= _MOST_REMOTES
        and (not carrier.acm or (has_open_size and not carrier.clear_sky_rate_bit_s))
        and not (decomposition.tdma or decomposition.pairs or broadcast.channel.amplifier)
        and broadcast.channel.hertz_per_share > 0
        and len(set(usage.measures)) == 1
    )


def _rounded_down(amounts: Array, start: Array) -> Array:
    largest = np.maximum(np.abs(amounts).max(axis=(0, 1)), np.abs(start).max(axis=0))
    unit = np.ldexp(1.0, np.frexp(largest)[1] - _KEPT_BITS)
    return np.floor(amounts / unit) * unit


class Star:
    """A candidate is one of a remote's options with one MODCOD. Raises `TooManyCases`."""

    def __init__(self, scope: Scope, listed: Candidates) -> None:
        self._scope, self._listed, usage, node = scope, listed, scope.usage, scope.node
        (self._broadcast,), (self._hub,) = usage.decomposition.broadcasts, usage.decomposition.hubs
        (reception,) = self._broadcast.receptions
        self._remotes = remotes = reception.station_class
        (self._dedicated,), self._options = remotes.dedicated_carriers, listed.options[remotes]
        self._uses = uses = listed.uses[self._dedicated]
        self._amounts = amounts = Amounts(scope, self._broadcast)
        self._levels = levels = levels_within(usage, node, reception, self._options)
        self._sizing = usage.broadcast(node, self._broadcast)
        self._per_baud = amounts.table(len(levels.levels), levels.per_baud.items())
        chosen = take(self._options, uses.option)
        entry = chosen.station, self._dedicated.chain_of_kit[chosen.kit], uses.modcod
        sent = amounts.table(len(uses.option), used_by(usage.dedicated(node, self._dedicated).terms, entry))
        self._own = self._of_options(remotes)[uses.option] + sent

    def _of_options(self, station_class: StationClass) -> Array:
        options = self._listed.options[station_class]
        kits = self._scope.usage.kits(self._scope.node, station_class)
        of_kits = used_by(kits.kit_terms, (options.station, options.kit))
        of_hpas = used_by(kits.hpa_terms, (options.station, options.hpa))
        return self._amounts.table(len(options.kit), [*of_kits, *of_hpas])

    def _cases(self, prices: Array, cutoff: float) -> Cases:
        amounts, levels, options, remotes = self._amounts, self._levels, self._options, self._remotes
        require_room(levels.reached.size, prices.shape[1])
        first = np.searchsorted(self._uses.option, np.arange(len(options.kit)))
        charges = (
            np.minimum.reduceat(self._own @ prices, first)
            + levels.baud[:, :, None] * (self._per_baud @ prices)[:, None]
        )
        charges[~levels.reached] = np.inf
        of_hub = self._of_options(self._hub)
        of_hub[:, amounts.places[amounts.load]] *= SLACK
        of_hub -= amounts.table(1, ((key, least - 0.5) for key, least in amounts.least_counts.items()))
        group = remotes.stations[0].group or ""
        kits = kit_sets(
            options.kit * len(remotes.kits.hpas) + options.hpa,
            self._scope.usage.decomposition.network.kit_limits.get(group),
            self._scope.node.options("in use", group),
        )
        shared = amounts.table(len(levels.levels), levels.fixed.items()), of_hub
        return cases_below(cutoff, amounts, prices, shared, charges, options.station, kits)

    def _symbols_matter(self, cases: Cases) -> Array:
        """1 where some choice in the case may overload the hub's HPA, or pass an end of the modem's range."""
        amounts, baud, found = self._amounts, self._levels.baud[cases.level], self._sizing
        first = np.searchsorted(self._options.station, np.arange(len(self._remotes.stations)))
        fewest = np.minimum.reduceat(np.where(cases.allowed, baud, np.inf), first, axis=1).sum(axis=1)
        most = np.maximum.reduceat(np.where(cases.allowed, baud, 0.0), first, axis=1).sum(axis=1)
        load = amounts.of(cases.start + most[:, None] * self._per_baud[cases.level], [amounts.load])
        return 1.0 * ((load[:, 0] > 0) | (most > found.most_size) | (fewest < found.least_size))

    def _knapsack(self, cases: Cases, prices: Array) -> tuple[Knapsack, Indices]:
        """With the sites in its order: those whose choices differ most in price go first."""
        amounts, option, appraiser = self._amounts, self._uses.option, Appraiser(self._scope)
        allowed, (levels, table) = cases.allowed[:, option], np.unique(cases.level, return_inverse=True)
        require_room(len(levels), self._own.size)
        of_each = self._own + self._levels.baud[levels][:, option, None] * self._per_baud[levels, None]
        of_each = _rounded_down(of_each, cases.start)
        site = np.where(allowed.any(axis=0), self._options.station[option], -1)
        by_site = [np.flatnonzero(site == each) for each in range(len(self._remotes.stations))]
        order = np.argsort(
            [-np.ptp(amounts.of(self._own[each], [OBJECTIVE])) for each in by_site], kind="stable"
        )
        matters = self._symbols_matter(cases)

        def traits(taken: Array, case: Indices) -> Array:
            sizes = (amounts.of(taken, keys).sum(axis=1) for keys in (amounts.allocated, amounts.share))
            baud = amounts.of(taken, [amounts.baud])[:, 0] * matters[case]
            return np.column_stack([*sizes, baud, amounts.of(taken, [OBJECTIVE, *amounts.least_counts])])

        def worth(taken: Array, case: Indices) -> Array:
            padding = np.maximum(self._sizing.least_size - amounts.of(taken, [amounts.baud]), 0)
            taken = taken + padding * self._per_baud[cases.level[case]]
            has_counts = (amounts.of(taken, amounts.least_counts) >= 0).all(axis=1)
            holds = has_counts & (amounts.of(taken, [amounts.load])[:, 0] <= 0)
            return np.where(holds, appraiser.value(amounts.used(taken), {}), np.inf)

        sites, least = [by_site[each] for each in order], cases.least[:, order]
        return Knapsack(cases.start, sites, allowed, table, of_each, prices, least, traits, worth), order

    def _design(self, best: Packed, cases: Cases, order: Indices) -> tuple[Node, Assignment]:
        assert best.picks is not None
        picks, point = best.picks[order.argsort()], self._scope.node
        chosen = {
            self._remotes: take(self._options, self._uses.option[picks]),
            self._hub: take(self._listed.options[self._hub], [cases.hpa[best.case]]),
        }
        if self._broadcast.carrier.acm:
            level = float(self._levels.levels[cases.level[best.case]])
            point = point.with_span(("level", self._broadcast), level, level * SLACK)
        kits, hpas = ({key: getattr(each, part) for key, each in chosen.items()} for part in ("kit", "hpa"))
        return point, Assignment(kits, hpas, {self._dedicated: self._uses.modcod[picks]})

    def weigh(self, duals: Duals, cutoff: float, gap: float, width: int) -> Weighed:
        """To within the gap, unless that takes more than `width` part-made choices at some site."""
        if not len(self._levels.levels):
            return Weighed(cutoff, 0, self._scope.node)
        rating_w = self._hub.kits.ratings_w[self._listed.options[self._hub].hpa.min()]
        prices = self._amounts.prices(duals, cutoff, rating_w)
        if not len((cases := self._cases(prices, cutoff)).level):
            return Weighed(cutoff, 0, self._scope.node)
        knapsack, order = self._knapsack(cases, prices)
        best = best_packed(knapsack, cutoff, gap, width)
        design = (self._scope.node, None) if best.picks is None else self._design(best, cases, order)
        return Weighed(best.bound, best.tried, *design)
