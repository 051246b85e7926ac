"""The best design among a star's listed candidates, once the hub's kit and the outbound's MODCOD are chosen.

Whole lease steps, a few kits and the rungs of ACM leave a mixed-integer model a gap that it closes only by
trying like sites in every order. Here like choices are merged.
"""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Indices, firsts, take
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.bounds.reduced_costs import Candidates
from linkwright.synth.formulation.assignments import SLACK, Assignment
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Node
from linkwright.synth.formulation.objectives import BANDWIDTH
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.formulation.solutions import Appraiser
from linkwright.synth.knapsack.amounts import BOUGHT, Prices, floor_of
from linkwright.synth.knapsack.cases import Cases, cases_below
from linkwright.synth.knapsack.kit_sets import kinds_of
from linkwright.synth.knapsack.offers import Offers
from linkwright.synth.knapsack.outline import Charges
from linkwright.synth.knapsack.packing import Knapsack, Packed, best_packed
from linkwright.synth.knapsack.settings import Settings, settings_below
from linkwright.synth.knapsack.trunks import far_ends, has_plain_trunks

_MOST_REMOTES = 60
_CHARGES_PER_CHOICE = 30  # that take as long to work
_KEPT_BITS = 42  # of the largest of each amount. Rounded down to those, sums are alike in any order


@dataclass(frozen=True)
class Weighed:
    """`bound` is on the candidates' designs. `assignment` is the best found, and holds in `point`."""

    bound: float
    tried: int
    point: Node
    assignment: Assignment | None = None
    hides_a_burst: bool = False  # that design's TDMA pool takes more than it was charged for


def is_a_plain_star(usage: Usage) -> bool:
    """Like remotes that hear one carrier from a hub, and send one each, in one transponder; and a few trunks.

    Only what they send may be TDMA, and any limit is on the objective, the parts' prices or the lease.
    """
    decomposition, network = usage.decomposition, usage.decomposition.network
    if (
        len(decomposition.classes) - len(far_ends(decomposition)) != 2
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
        and has_plain_trunks(decomposition)
        and len(remotes.stations) <= _MOST_REMOTES
        and (not carrier.acm or (has_open_size and not carrier.clear_sky_rate_bit_s))
        and not (carrier.contention or decomposition.pairs or broadcast.channel.amplifier)
        and broadcast.channel.hertz_per_share > 0
        and all(
            each == usage.measures[0] or each.name in (*BOUGHT, BANDWIDTH.name) for each in usage.measures
        )
    )


def _rounded_down(parts: list[Array], start: Array) -> list[Array]:
    largest = np.max(
        [np.abs(each).reshape(-1, start.shape[1]).max(axis=0) for each in (*parts, start)], axis=0
    )
    unit = np.ldexp(1.0, np.frexp(largest)[1] - _KEPT_BITS)
    return [np.floor(each / unit) * unit for each in parts]


class Star:
    """Raises `TooManyCases`."""

    def __init__(self, scope: Scope, listed: Candidates) -> None:
        self._scope, self._offers, self._appraiser = scope, Offers(scope, listed), Appraiser(scope)
        self._amounts, self._sizing = (
            self._offers.amounts,
            scope.usage.broadcast(scope.node, self._offers.broadcast),
        )

    def _cases(self, prices: Prices, cutoff: float, *, by_bursts: bool) -> tuple[Settings, Cases]:
        offers, options, remotes = self._offers, self._offers.options, self._offers.remotes
        group = remotes.stations[0].group or ""
        kinds = kinds_of(
            options.kit * len(remotes.kits.hpas) + options.hpa,
            self._scope.usage.decomposition.network.kit_limits.get(group),
            self._scope.node.options("in use", group),
        )
        settings = settings_below(cutoff, offers, prices, by_bursts=by_bursts)
        shared, charges = (settings.taken, offers.of_hub, offers.trunks), settings.charges
        return settings, cases_below(
            cutoff, self._amounts, prices.sets, shared, charges, options.station, kinds
        )

    def _symbols_matter(self, cases: Cases, level: Indices) -> Array:
        """1 where some choice in the case may overload the hub's HPA, or pass an end of the modem's range.

        A TDMA pool may have room to spare, so there the outbound's sizes are never just added to its own.
        """
        offers = self._offers
        amounts, baud, found = self._amounts, offers.levels.baud[level], self._sizing
        first = firsts(offers.options.station)
        fewest = np.minimum.reduceat(np.where(cases.allowed, baud, np.inf), first, axis=1).sum(axis=1)
        most = np.maximum.reduceat(np.where(cases.allowed, baud, 0.0), first, axis=1).sum(axis=1)
        load = amounts.of(cases.start + most[:, None] * offers.per_baud[level], [amounts.load])
        may_pass = (load[:, 0] > 0) | (most > found.most_size) | (fewest < found.least_size)
        return 1.0 * (may_pass | bool(amounts.pooled))

    def _worth(self, taken: Array, level: Indices) -> Array:
        amounts = self._amounts
        padding = np.maximum(self._sizing.least_size - amounts.of(taken, [amounts.baud]), 0)
        taken = taken + padding * self._offers.per_baud[level]
        has_counts = (amounts.of(taken, amounts.least_counts) >= 0).all(axis=1)
        holds, used = has_counts & (amounts.of(taken, [amounts.load])[:, 0] <= 0), amounts.used(taken)
        floors = {key: used[floor_of(key)] for key in amounts.pooled}
        return np.where(holds, self._appraiser.value(used, floors), np.inf)

    def _knapsack(self, settings: Settings, cases: Cases, prices: Prices) -> tuple[Knapsack, Indices]:
        """With the sites in its order: those whose choices differ most in price go first."""
        offers = self._offers
        amounts, (kept, table) = self._amounts, np.unique(cases.setting, return_inverse=True)
        settings = take(settings, kept)
        heard = offers.levels.baud[settings.level, :, None] * offers.per_baud[settings.level, None]
        own, heard, bought = _rounded_down([offers.own, heard, offers.bought], cases.start)
        bought = amounts.of(bought, amounts.purchases)
        site = np.where(cases.allowed.any(axis=0), offers.options.station, -1)
        by_site = [np.flatnonzero(site == each) for each in range(len(offers.remotes.stations))]
        order = np.argsort([-np.ptp(bought[each, 0]) for each in by_site], kind="stable")
        level = settings.level[table]
        matters = self._symbols_matter(cases, level)

        def traits(taken: Array, case: Indices) -> Array:
            sizes = (amounts.of(taken, keys).sum(axis=1) for keys in (amounts.allocated, amounts.share))
            baud = amounts.of(taken, [amounts.baud])[:, 0] * matters[case]
            return np.column_stack([*sizes, amounts.of(taken, amounts.purchases), baud])

        charges = Charges(
            start=cases.start @ prices.sets,
            options=[by_site[each] for each in order],
            allowed=cases.allowed,
            table=table,
            each=settings.charges,
            least=cases.least[:, order],
            bought=bought,
            families=prices.families,
        )
        knapsack = Knapsack(
            charges=charges,
            start=cases.start,
            option=offers.candidates.option,
            usable=settings.usable,
            by_candidate=own,
            by_option=heard,
            prices=prices.sets,
            traits=traits,
            worth=lambda taken, case: self._worth(taken, level[case]),
        )
        return knapsack, order

    def _hides_a_burst(self, best: Packed, knapsack: Knapsack, level: int) -> bool:
        assert best.picks is not None
        taken = knapsack.start[[best.case]] + knapsack.amounts(
            knapsack.charges.table[best.case], best.picks
        ).sum(axis=0)
        for key, each in self._offers.bursts.items():
            taken[0, self._amounts.places[floor_of(key)]] = each[best.picks].max()
        return bool(self._worth(taken, np.array([level])) > best.value * SLACK)

    def _design(self, picks: Indices, level: int, case: Cases) -> tuple[Node, Assignment]:
        offers = self._offers
        point = self._scope.node
        chosen = {
            offers.remotes: take(offers.options, offers.candidates.option[picks]),
            offers.hub: take(offers.hub_options, case.hpa),
        }
        if offers.shared_modcod:
            point = point.with_set(offers.shared_modcod, (int(offers.candidates.modcod[picks[0]]),))
        if offers.broadcast.carrier.acm:
            needed = float(offers.levels.levels[level])
            point = point.with_span(("level", offers.broadcast), needed, needed * SLACK)
        kits, hpas = ({key: getattr(each, part) for key, each in chosen.items()} for part in ("kit", "hpa"))
        far, modcods = (
            offers.trunks.assignment(case.trunks[0]),
            {offers.inbound: offers.candidates.modcod[picks]},
        )
        return point, Assignment(kits | far.kit, hpas | far.hpa, modcods | far.modcod)

    def weigh(
        self, duals: Duals, cutoff: float, gap: float, width: int, *, known: float, by_bursts: bool
    ) -> Weighed:
        """To within the gap, unless that takes more than `width` part-made choices at some site.

        It starts from a `known` bound.
        A TDMA pool pays for the least burst that its hardest site can have. Each width is tried `by_bursts`.
        """
        offers = self._offers
        if not len(offers.levels.levels):
            return Weighed(cutoff, 0, self._scope.node)
        rating_w = offers.hub.kits.ratings_w[offers.hub_options.hpa.min()]
        prices = self._amounts.prices(duals, cutoff, rating_w, every_floor=by_bursts)
        settings, cases = self._cases(prices, cutoff, by_bursts=by_bursts)
        tried = settings.charges.size // _CHARGES_PER_CHOICE
        if not len(cases.setting):
            return Weighed(cutoff, tried, self._scope.node)
        knapsack, order = self._knapsack(settings, cases, prices)
        best = best_packed(knapsack, cutoff, gap, width, known)
        if best.picks is None:
            return Weighed(best.bound, tried + best.tried, self._scope.node)
        level = settings.level[cases.setting[best.case]]
        design = self._design(best.picks[order.argsort()], level, take(cases, [best.case]))
        return Weighed(best.bound, tried + best.tried, *design, self._hides_a_burst(best, knapsack, level))
