"""Where to split a node: on the shared decision whose relaxation flatters the assignment most."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from linkwright.models.maths.arrays import Array, Indices, from_db
from linkwright.synth.bounds.master import Master
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.bounds.sweep import Grids
from linkwright.synth.candidates.decomposition import BroadcastCarrier, StationClass, pool_of
from linkwright.synth.formulation.assignments import Activities, Assignment, cheapest_hpa, loads_w, tier_at
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Decision, Key, Node
from linkwright.synth.formulation.objectives import weight_per_leased_hz, weight_per_share
from linkwright.synth.formulation.resources import Usage
from linkwright.synth.formulation.solutions import Appraiser

# What a misfit of 100 % counts for, as a share of the objective, even where nothing prices it.
_UNPRICED_SHARE = 0.01
# Receivers trade dish against level, so halving a level uncovers only part of the misfit. Found by trial.
_LEVEL_YIELD = 0.4
_SWEPT_YIELD = 0.01  # of a setting whose cells have bounds of their own already
_ADAPTIVE_SWEPT_YIELD = 0.05
# Within this ratio a burst only creeps up split by split, and a MILP settles it sooner.
_NEAR_BURST, _NEAR_BURST_YIELD = 1.12, 0.02
_MAJOR_BURST = 0.15  # of the objective. One that is worth more needs a close span for any fair bound
_EARLY_LEASE_YIELD = 0.1  # while a hub's kit is open, when some other kit will fill each step
_EARLY_POOL_YIELD = 0.1  # of a TDMA pool's MODCOD, in whose every part a hub's kits are split anew
_LEAST_DOUBT, _OPTION_YIELD = 0.25, 3  # the part of a mix that differs over an option. Found by trial
_LEAST_ANTENNA_DOUBT, _ANTENNA_YIELD = 0.02, 20  # the same, over the antenna of a group's one kit
_FREE_PART_YIELD = 0.1  # of the unpriced share, for a choice of parts that the objective does not weigh
_AROUND_BEST = 1 / 6  # of a swept span, which becomes a node of its own


@dataclass(frozen=True)
class Split:
    """`slack` estimates how much of the objective the split may uncover."""

    decision: Decision
    slack: float
    nodes: tuple[Node, ...]
    milp_settles_it: bool = False


def _halves(node: Node, key: Key, lower: list[bool]) -> tuple[Node, Node]:
    first, second = (
        node.with_set(key, tuple(n for n, low in zip(node.sets[key], lower, strict=True) if low == half))
        for half in (True, False)
    )
    return first, second


def _below_median(values: Array | Indices) -> list[bool]:
    distinct = np.unique(values)
    return (values < distinct[len(distinct) // 2]).tolist()


def _spans(node: Node, key: Key, charged: float, needed: float) -> tuple[Node, Node]:
    """Bisect while the two are far apart; then cut at what the assignment needs, so that the search ends."""
    low, high = node.span(key)
    cut = math.sqrt(charged * needed) if needed > 1.01 * charged else needed
    return node.with_span(key, low, cut), node.with_span(key, cut, high)


class Splitter:
    def __init__(
        self,
        usage: Usage,
        node: Node,
        assignment: Assignment,
        activities: Activities,
        duals: Duals,
        scale: float,
        swept: Grids,
    ):
        self.swept, self.scale = swept, scale
        self.usage, self.node, self.assignment, self.activities = usage, node, assignment, activities
        self.duals, self.unpriced = duals, _UNPRICED_SHARE * scale
        self.money = sum(self._duals_of("cost"))

    def splits(self, master: Master | None = None) -> list[Split]:
        """With a `master`, also those that its last mix of assignments calls for."""
        found = [
            *self._shared_modcods(),
            *self._broadcast(),
            *self._bursts(),
            *self._tiers(),
        ]
        if master:
            found += [
                *self.lease_steps(master.amounts()),
                *self._options_in_use(master),
                *self._one_antenna(master),
            ]
        for hub in self.usage.decomposition.hubs:
            found += [*self._hub_kit(hub), *self._hub_hpa(hub), *self._hpa_to_count(hub)]
        return sorted(found, key=lambda split: -split.slack)

    @property
    def _has_open_kits(self) -> bool:
        return any(len(self.node.sets["kit", hub]) > 1 for hub in self.usage.decomposition.hubs)

    def _worth(self, key: Key, transponder: str) -> float:
        """A unit of bandwidth or share at its dual, or at what the measures would charge if it set them."""
        channel, charged = self.usage.decomposition.channels[transponder], 0.0
        for number, measure in enumerate(self.usage.measures):
            weight = weight_per_leased_hz(measure, channel)
            if key[0] == "share":
                weight = weight * channel.hertz_per_share + weight_per_share(measure, channel)
            charged += self.duals.of.get(("measure", number), 0.0) * weight
        return max(self.duals.of.get(key, 0.0), charged)

    def _hub_kit(self, hub: StationClass) -> Iterator[Split]:
        left, kits = list(self.node.sets["kit", hub]), hub.kits
        sizes = kits.sending.diameter_m[kits.sending.of_kit]
        choices = {"dish": kits.dish, "tracking": kits.tracking, "upc": kits.upc, "lnb": kits.lnb}
        for kind, values in choices.items():
            if len(set(values[left])) > 1:
                if kind == "upc":
                    slack = self._upc_slack(hub, float(np.ptp(np.take(kits.upcs_db, values[left]))))
                elif kind == "tracking":
                    slack = self.money * hub.stations[0].tracking_price + _FREE_PART_YIELD * self.unpriced
                else:
                    slack = self.money * np.ptp(self.usage.part_prices(self.node, hub, kind)[0, left])
                if kind == "dish" and len(set(sizes[left])) > 1:
                    slack += self.unpriced * math.log(sizes[left].max() / sizes[left].min())
                    values = sizes
                slack = slack or _FREE_PART_YIELD * self.unpriced
                lower = _below_median(values[left])
                if kind != "upc" and self._chooses_soundly(hub):
                    # Its receiving is priced truly, so cut at its choice: only its sending is flattered.
                    chosen = values[self.assignment.kit[hub][0]]
                    lower = (
                        values[left] <= chosen if chosen < values[left].max() else values[left] < chosen
                    ).tolist()
                yield Split("kit", slack, _halves(self.node, ("kit", hub), lower))

    def _chooses_soundly(self, hub: StationClass) -> bool:
        """Whether it weighs its kits against most of the carriers that it receives."""
        received = (
            len(each.carriers)
            for owner in self.usage.decomposition.classes
            for each in owner.dedicated_carriers
            if hub in each.receivers
        )
        return not hub.is_merged and 2 * len(hub.dedicated_carriers) >= sum(received)

    def _upc_slack(self, hub: StationClass, range_db: float) -> float:
        """The relaxation grants the widest range of power control without the HPA that it takes."""
        unpriced = self.unpriced * range_db / 10
        if hub.kits.hpas == [None]:
            return unpriced
        load_w = loads_w(self.usage, self.node, self.assignment, self.activities, hub)[0]
        ends_w = load_w * from_db(np.array([0, range_db]))
        prices = np.interp(ends_w, hub.kits.ratings_w, self.usage.kits(self.node, hub).hpa_price[0])
        per_watt = self.duals.of.get(("load", hub), 0.0) + sum(self._duals_of("hpa_power"))
        return max(self.money * np.ptp(prices), per_watt * np.ptp(ends_w)) + unpriced

    def _duals_of(self, ending: str) -> Iterator[float]:
        for number, measure in enumerate(self.usage.measures):
            if measure.name.endswith(ending):
                yield self.duals.of.get(("measure", number), 0.0)

    def _hpa_to_count(self, hub: StationClass) -> Iterator[Split]:
        """A site that is a hub counts against its group's `kits` only once its HPA too is chosen."""
        is_limited = hub.stations[0].group in self.usage.decomposition.network.kit_limits
        if is_limited and len(self.node.sets["kit", hub]) == 1 < len(left := self.node.sets["hpa", hub]):
            last = np.clip(self.assignment.hpa[hub][0], left[0], left[-2])
            nodes = _halves(self.node, ("hpa", hub), (np.array(left) <= last).tolist())
            yield Split("hpa", _OPTION_YIELD * self.unpriced, nodes, milp_settles_it=True)

    def _hub_hpa(self, hub: StationClass) -> Iterator[Split]:
        left = self.node.sets["hpa", hub]
        if len(left) == 1 or self.usage.is_folded(hub):
            return
        found = self.usage.kits(self.node, hub)
        load_w = loads_w(self.usage, self.node, self.assignment, self.activities, hub)
        needed = int(cheapest_hpa(found.hpa_price, found.hpa_allowed, hub.kits.ratings_w, load_w)[0])
        needed, taken = left[-1] if needed < 0 else needed, int(self.assignment.hpa[hub][0])
        spare = self.duals.of.get(("load", hub), 0.0) * abs(self.activities.used["load", hub])
        slack = max(self.money * abs(found.hpa_price[0, needed] - found.hpa_price[0, taken]), spare)
        if slack:
            last = np.clip((needed + taken) // 2, left[0], left[-2])
            yield Split(
                "hpa",
                slack,
                _halves(self.node, ("hpa", hub), [n <= last for n in left]),
                milp_settles_it=True,
            )

    def _shared_modcods(self) -> Iterator[Split]:
        decomposition = self.usage.decomposition
        shared = {
            decomposition.modcod_key(each): (each.carrier, each.modes) for each in decomposition.broadcasts
        }
        for station_class in decomposition.classes if decomposition.shared_modcods else ():
            for each in station_class.dedicated_carriers:
                shared[decomposition.modcod_key(each)] = each.carriers[0], each.modes
        shared |= {("modcod", pair): (pair.lead, pair.modes) for pair in decomposition.pairs}
        for key, (carrier, modes) in shared.items():
            if len(left := self.node.sets.get(key, ())) > 1:
                widths_hz = modes.symbol_rate_baud[0, list(left)] * carrier.spacing
                if group := decomposition.tdma.get(carrier.name):
                    widths_hz = widths_hz * (group.carrier_count or 1)
                slack = self._worth(("allocated", pool_of(carrier)), carrier.transponder) * np.ptp(widths_hz)
                slack += self.unpriced * math.log(widths_hz.max() / widths_hz.min())
                lower = _below_median(np.argsort(np.argsort(widths_hz, kind="stable")))
                if isinstance(key[1], BroadcastCarrier) and key[1] in self.swept:
                    slack *= _SWEPT_YIELD
                    best = self.swept[key[1]].lowest()[0]
                    lower = [each == best for each in left]
                elif key[1] in decomposition.shared_modcods and self._has_open_kits:
                    slack *= _EARLY_POOL_YIELD
                decision: Decision = "pool" if key[1] in decomposition.shared_modcods else "modcod"
                yield Split(decision, float(slack), _halves(self.node, key, lower))

    def _broadcast(self) -> Iterator[Split]:
        for broadcast in self.usage.decomposition.broadcasts:
            carrier, pool = broadcast.carrier, pool_of(broadcast.carrier)
            key, needed, part = ("level", broadcast), self.activities.levels[broadcast], _LEVEL_YIELD
            low, high = self.node.span(key)
            if broadcast in self.swept and (level := self.swept[broadcast].lowest()[1]):
                width = min(math.log(high / low), 1.0) if low else 1.0
                charged, needed, part, reach = (
                    level,
                    level * (1 + width),
                    part * (_ADAPTIVE_SWEPT_YIELD if carrier.acm else _SWEPT_YIELD),
                    math.exp(width * _AROUND_BEST),
                )
                cuts = sorted({low, max(level / reach, low), min(level * reach, high), high})
                nodes = tuple(self.node.with_span(key, *span) for span in pairwise(cuts))
            elif needed > (charged := self.usage.broadcast(self.node, broadcast).level):
                nodes = _spans(self.node, key, charged, needed)
            else:
                continue
            short = (needed - charged) * (self.activities.sizes[broadcast] if carrier.acm else 1)
            slack = self._worth(("share", pool), carrier.transponder) * short
            slack += self.unpriced * math.log(needed / charged)
            yield Split("level", part * slack, nodes, milp_settles_it=not carrier.acm)

    def _breaks_a_row(self, key: Key, charged: float, peak: float) -> bool:
        """Whether the burst alone passes a limit or overfills the transponder, which no dual yet shows."""
        appraiser = Appraiser(Scope(self.usage, self.node, self.activities))
        before, after = (appraiser.value(self.activities.used, {key: each}) for each in (charged, peak))
        return bool(before < after == math.inf)

    def _bursts(self) -> Iterator[Split]:
        for key, peak in self.activities.peaks.items():
            charged = max(self.activities.used[key], self.node.span(key)[0])
            if peak > charged:
                transponder = next(pool[0] for pool in self.usage.decomposition.pools if pool == key[1])
                worth = self._worth(key, transponder)
                slack = worth * (peak - charged) + self.unpriced * math.log(peak / charged)
                if self._breaks_a_row(key, charged, peak):
                    slack += self.unpriced
                elif peak < _NEAR_BURST * charged and worth * charged < _MAJOR_BURST * self.scale:
                    slack *= _NEAR_BURST_YIELD
                yield Split("burst", slack, _spans(self.node, key, charged, peak), milp_settles_it=True)

    def _tiers(self) -> Iterator[Split]:
        for part, counts in self.usage.decomposition.tiers.items():
            left, units = self.node.sets["tier", part], self.activities.used["count", part]
            earned = max(tier_at(counts, units), left[0])
            if units and earned < left[-1]:
                unearned = units * (part.unit_price(counts[earned]) - part.unit_price(counts[left[-1]]))
                nodes = _halves(self.node, ("tier", part), [tier <= earned for tier in left])
                yield Split("tier", unearned * self.money, nodes)

    def _options_in_use(self, master: Master) -> Iterator[Split]:
        """Each assignment of a mix keeps a group's limit on kits, but together they may take many more."""
        if self._has_open_kits:
            return
        for group, most in self.usage.decomposition.network.kit_limits.items():
            in_use, barred = self.node.options("in use", group), self.node.options("barred", group)
            weights: dict[int, float] = defaultdict(float)
            for weight, proposal in master.mixed():
                for option in proposal.assignment.options_of(group).difference(in_use, barred):
                    weights[option] += weight
            if not len(in_use) < most < len(in_use) + len(weights):
                continue
            doubt, option = max((min(weight, 1 - weight), option) for option, weight in weights.items())
            if doubt > _LEAST_DOUBT:
                nodes = (
                    self.node.with_set(("barred", group), (*barred, option)),
                    self.node.with_set(("in use", group), (*in_use, option)),
                )
                yield Split("option", _OPTION_YIELD * doubt * self.unpriced, nodes, milp_settles_it=True)

    def _one_antenna(self, master: Master) -> Iterator[Split]:
        """Where a group has one kit, a mix of a small antenna and a large one is far from any design."""
        decomposition = self.usage.decomposition
        remotes = {each.stations[0].group: each.kits for each in decomposition.classes if not each.is_hub}
        for group, most in decomposition.network.kit_limits.items():
            if most > 1 or group not in remotes or self.node.options("in use", group):
                continue
            kits, barred = remotes[group], self.node.options("barred", group)
            antenna, weights = np.repeat(kits.antenna, len(kits.hpas)), np.zeros(len(kits.antennas))
            for weight, proposal in master.mixed():
                if (taken := proposal.assignment.options_of(group)).isdisjoint(barred):
                    weights[antenna[max(taken)]] += weight
            doubts = np.minimum(weights.cumsum(), weights.sum() - weights.cumsum())
            if doubts.max() > _LEAST_ANTENNA_DOUBT:
                lower = antenna <= doubts.argmax()
                halves = (sorted({*barred, *np.flatnonzero(half).tolist()}) for half in (lower, ~lower))
                nodes = tuple(self.node.with_set(("barred", group), tuple(each)) for each in halves)
                slack = _ANTENNA_YIELD * doubts.max() * self.unpriced
                yield Split("antenna", slack, nodes, milp_settles_it=True)

    def lease_steps(self, mixed: dict[Key, float]) -> Iterator[Split]:
        for name, channel in self.usage.decomposition.channels.items():
            key, transponder = ("leased", name), channel.transponder
            if not transponder.lease_step_hz or channel.amplifier or key not in mixed:
                continue
            (low_hz, high_hz), step_hz = self.node.span(key), transponder.lease_step_hz
            below_hz = math.floor(mixed[key] / step_hz + 1e-6) * step_hz
            above_hz = min(below_hz + step_hz, transponder.bandwidth_hz or math.inf)
            misfit_hz = min(mixed[key] - below_hz, above_hz - mixed[key])
            if misfit_hz > 1e-6 * step_hz and low_hz < mixed[key] < high_hz:
                nodes = (
                    self.node.with_span(key, low_hz, below_hz),
                    self.node.with_span(key, above_hz, high_hz),
                )
                part = 1 if self.node.is_concrete else _EARLY_LEASE_YIELD
                yield Split("lease", part * self._worth(key, name) * step_hz / 2, nodes, milp_settles_it=True)
