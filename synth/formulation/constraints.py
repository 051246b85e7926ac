"""Every constraint, declared once: for the master LP, the mixed-integer models, `settle` and the reasons.

The forward budget checks each of them apart, in `models/budget/faults.py`, so that each tests the other.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from linkwright.models.budget.cost import A_STEP_COVERS
from linkwright.models.link.channel import Channel
from linkwright.models.system.network import Goal, Network
from linkwright.synth.candidates.decomposition import BroadcastCarrier, Pool
from linkwright.synth.formulation.assignments import Activities
from linkwright.synth.formulation.broadcasts import Figure
from linkwright.synth.formulation.node import Key, Node
from linkwright.synth.formulation.objectives import weight_per_leased_hz, weight_per_share
from linkwright.synth.formulation.resources import Usage, bursts_of


@dataclass(frozen=True)
class Amount:
    """A continuous quantity that no station chooses: a lease, or a pool's bandwidth or power."""

    low: float
    size: float  # near its value


@dataclass(frozen=True, eq=False)
class Row:
    """A weighted sum that may not pass `ceiling`. Dividing by `size` brings it near 1.

    `activities` are sums over the stations' choices, as `Usage` counts them.
    """

    ceiling: float
    size: float
    activities: dict[Key, float] = field(default_factory=dict)
    amounts: dict[Key, float] = field(default_factory=dict)
    met_by_pricing: bool = False  # every assignment that the pricing gives meets it

    def value(self, used: Mapping[Key, Figure], amounts: Mapping[Key, Figure]) -> Figure:
        total = sum(weight * used[key] for key, weight in self.activities.items())
        return total + sum(weight * amounts[key] for key, weight in self.amounts.items() if weight)


@dataclass(frozen=True)
class Scope:
    """What the rows of one node are made from. `typical` is any assignment in it, and sets their sizes."""

    usage: Usage
    node: Node
    typical: Activities

    def pools(self, transponder: str) -> list[Pool]:
        return [pool for pool in self.usage.decomposition.pools if pool[0] == transponder]

    def each_pool(self, kind: str, transponder: str, weight: float = 1.0) -> dict[Key, float]:
        return {(kind, pool): weight for pool in self.pools(transponder)}

    def typical_use(self, kind: str, transponder: str) -> float:
        return sum(self.typical.used[kind, pool] for pool in self.pools(transponder))

    def most_leased_hz(self, transponder: str) -> float:
        whole_hz = self.usage.decomposition.channels[transponder].transponder.bandwidth_hz
        return min(whole_hz or math.inf, self.node.span(("leased", transponder))[1])

    @cached_property
    def amounts(self) -> dict[Key, Amount]:
        """Each lease comes before the amounts that it covers."""
        found: dict[Key, Amount] = {}
        for name, channel in self.usage.decomposition.channels.items():
            transponder, pools = channel.transponder, self.pools(name)
            size_hz = self.typical_use("allocated", name)
            size_share = max(self.typical_use("share", name), 1e-12)
            least_hz = self.node.span(("leased", name))[0] or transponder.lease_step_hz or 0.0
            least_hz = min(least_hz, self.most_leased_hz(name))
            least_hz = (transponder.bandwidth_hz or 0.0) if transponder.amplifier else least_hz
            power_hz = min(size_share, 1.0) * channel.hertz_per_share
            found["leased", name] = Amount(least_hz, max(size_hz, power_hz, least_hz))
            for pool in pools:
                for kind, size in (("allocated", size_hz), ("share", size_share)):
                    found[kind, pool] = Amount(self.node.span((kind, pool))[0], size)
        for broadcast in self._widened:
            found["more baud", broadcast] = Amount(0.0, self.typical.sizes[broadcast])
        return found

    @cached_property
    def _widened(self) -> dict[BroadcastCarrier, dict[Key, float]]:
        """The carriers that may have more symbols than their committed rate needs, and what one takes."""
        both = (each for each in self.usage.decomposition.broadcasts if each.has_two_rates)
        found = {each: self.usage.broadcast(self.node, each) for each in both}
        return {each: used.per_size for each, used in found.items() if used.floats}

    def _with_more_symbols(self, row: Row) -> Row:
        more = {
            ("more baud", broadcast): weight
            for broadcast, per_baud in self._widened.items()
            if (weight := sum(each * per_baud.get(key, 0.0) for key, each in row.activities.items()))
        }
        return replace(row, amounts=row.amounts | more) if more else row

    def objective(self) -> Row:
        return self._with_more_symbols(self.measure(0))

    def measure(self, number: int, most: float = math.inf) -> Row:
        """The objective, which is number 0, or a limited measure."""
        measure, amounts = self.usage.measures[number], {}
        for name, channel in self.usage.decomposition.channels.items():
            amounts["leased", name] = weight_per_leased_hz(measure, channel)
            amounts |= self.each_pool("share", name, weight_per_share(measure, channel))
        size = most or self.typical.used["measure", number] or 1.0
        return Row(most, size, {("measure", number): 1.0}, amounts)

    def rows(self) -> list[tuple["Constraint", Row]]:
        """Those of every constraint that ties the stations together."""
        return [
            (each, self._with_more_symbols(row))
            for each in CONSTRAINTS.values()
            for row in each.rows(self)
            if row.ceiling < math.inf
        ]


@dataclass(frozen=True)
class Lifted:
    """The problem without one rule of the file. `kind` and `subject` are those of a `Binding`."""

    kind: str
    subject: str
    words: str
    network: Network
    goal: Goal


@dataclass(frozen=True)
class Constraint:
    """One with no `rows` lies within a station's own choice, or needs whole numbers: each model builds it.

    `fitted` marks rows that `settle` meets by raising an amount or choosing a part. It checks the others.
    """

    name: str
    meaning: str
    rows: Callable[[Scope], Iterable[Row]] = lambda _: ()
    fitted: bool = False
    lifted: Callable[[Network, Goal], Iterable[Lifted]] = lambda *_: ()


def _limits(scope: Scope) -> Iterator[Row]:
    for number, most in enumerate(scope.usage.limits, start=1):
        yield scope.measure(number, most)


def _covered_by_a_hertz(channel: Channel) -> float:
    """As the budget has it. A row that allowed less would lose a design that just fills its steps."""
    return A_STEP_COVERS if channel.transponder.lease_step_hz else 1.0


def _lease_covers(kind: str) -> Callable[[Scope], Iterator[Row]]:
    def rows(scope: Scope) -> Iterator[Row]:
        for name, channel in scope.usage.decomposition.channels.items():
            covered = scope.each_pool(kind, name, channel.hertz_per_share if kind == "share" else 1.0)
            covered["leased", name] = -_covered_by_a_hertz(channel)
            yield Row(0.0, scope.amounts["leased", name].size, amounts=covered)

    return rows


def _fits_transponder(scope: Scope) -> Iterator[Row]:
    for name, channel in scope.usage.decomposition.channels.items():
        most_hz = scope.most_leased_hz(name) * _covered_by_a_hertz(channel)
        most_share = most_hz / channel.hertz_per_share if channel.hertz_per_share else math.inf
        free_hz = min(most_hz, channel.transponder.free_hz)
        yield Row(free_hz, free_hz, amounts=scope.each_pool("allocated", name))
        yield Row(min(most_share, channel.most_share), 1.0, amounts=scope.each_pool("share", name))


def _pools(scope: Scope) -> Iterator[Row]:
    for key, amount in scope.amounts.items():
        if key[0] in ("allocated", "share"):
            yield Row(0.0, amount.size, {key: 1.0}, {key: -1.0})


def _broadcast_bursts(scope: Scope) -> Iterator[Row]:
    """A remote's own burst is its choice alone, so the search branches on the largest of those."""
    for burst, pooled in bursts_of(scope.usage.decomposition.broadcasts).items():
        yield Row(0.0, scope.amounts[pooled].size, {burst: 1.0}, {pooled: -1.0})


def _hub_loads(scope: Scope) -> Iterator[Row]:
    for hub in scope.usage.decomposition.hubs:
        if hub.kits.hpas != [None]:
            size_w = float(hub.kits.ratings_w[len(hub.kits.hpas) // 2])
            yield Row(0.0, size_w, {("load", hub): 1.0}, met_by_pricing=scope.usage.is_folded(hub))


def _symbol_rates(scope: Scope) -> Iterator[Row]:
    for broadcast in scope.usage.decomposition.broadcasts:
        if broadcast.carrier.acm:
            most_baud = scope.usage.broadcast(scope.node, broadcast).most_size
            size, more = scope.typical.sizes[broadcast], ("more baud", broadcast)
            yield Row(
                most_baud, size, {("baud", broadcast): 1.0}, {more: 1.0} if more in scope.amounts else {}
            )
            if broadcast.has_two_rates and more not in scope.amounts:
                yield Row(most_baud, size, {("clear baud", broadcast): 1.0})


def _clear_sky_symbols(scope: Scope) -> Iterator[Row]:
    for (kind, broadcast), amount in scope.amounts.items():
        if kind == "more baud":
            sums = {("clear baud", broadcast): 1.0, ("baud", broadcast): -1.0}
            yield Row(0.0, amount.size, sums, {(kind, broadcast): -1.0})


def _price_breaks(scope: Scope) -> Iterator[Row]:
    for part, counts in scope.usage.decomposition.tiers.items():
        if least := counts[scope.node.sets["tier", part][0]]:
            yield Row(-least, least, {("count", part): -1.0})


def _without_each_limit(network: Network, goal: Goal) -> Iterator[Lifted]:
    for measure in goal.limits:
        others = {key: most for key, most in goal.limits.items() if key != measure}
        yield Lifted("limit", str(measure), f"the limit on {measure}", network, replace(goal, limits=others))


def _without_each_mask(network: Network, goal: Goal) -> Iterator[Lifted]:
    for name, transponder in network.transponders.items():
        without = {
            "off-axis": replace(transponder, off_axis_limit=None),
            "flux": replace(transponder, flux_limit=None),
        }
        for mask, freed in without.items():
            if freed != transponder:
                lifted = replace(network, transponders={**network.transponders, name: freed})
                yield Lifted("mask", name, f"the {mask} limit on {name}", lifted, goal)


def _without_kit_limits(network: Network, goal: Goal) -> Iterator[Lifted]:
    if network.kit_limits:
        yield Lifted(
            "kits", ", ".join(network.kit_limits), "the limit on kits", replace(network, kit_limits={}), goal
        )


CONSTRAINTS = {
    each.name: each
    for each in (
        Constraint("one_kit", "Each station takes one dish, mount, LNB and UPC range."),
        Constraint("one_hpa", "Each station that sends takes one HPA."),
        Constraint("one_modcod", "Each carrier takes one MODCOD."),
        Constraint("group_shares_modcod", "The sites of a TDMA group with whole carriers take one MODCOD."),
        Constraint("link_closes", "A carrier's power is at least what each of its receivers needs."),
        Constraint("within_limit", "Each of the file's limits holds.", _limits, lifted=_without_each_limit),
        Constraint(
            "within_masks", "No power passes a mask, or what the file allows.", lifted=_without_each_mask
        ),
        Constraint(
            "lease_covers_bandwidth",
            "The lease covers the allocated bandwidth.",
            _lease_covers("allocated"),
            fitted=True,
        ),
        Constraint(
            "lease_covers_power",
            "The lease covers the power-equivalent bandwidth.",
            _lease_covers("share"),
            fitted=True,
        ),
        Constraint("lease_in_steps", "The lease is a whole number of steps, or the whole transponder."),
        Constraint("fits_transponder", "Neither bandwidth nor power passes what is free.", _fits_transponder),
        Constraint(
            "pool_covers_carriers",
            "A pool's bandwidth and power cover its carriers, less contention.",
            _pools,
            fitted=True,
        ),
        Constraint(
            "pool_covers_burst",
            "A TDMA group takes no less than its largest burst.",
            _broadcast_bursts,
            fitted=True,
        ),
        Constraint(
            "hpa_covers_carriers",
            "Each HPA covers its carriers and any load, with UPC range, back-off and headroom.",
            _hub_loads,
            fitted=True,
        ),
        Constraint(
            "symbols_cover_rate",
            "An adaptive carrier's symbol rate covers its receivers' parts.",
            _symbol_rates,
        ),
        Constraint(
            "symbols_cover_clear_sky_rate",
            "It also covers their parts of the clear-sky rate.",
            _clear_sky_symbols,
            fitted=True,
        ),
        Constraint(
            "reaches_price_break", "A lower price needs its count of units.", _price_breaks, fitted=True
        ),
        Constraint(
            "few_kits", "A group uses no more different kits than it may.", lifted=_without_kit_limits
        ),
    )
}
