"""A star's node as a knapsack, against enumeration."""

from itertools import product

import exhaustive
import numpy as np
import pytest
from enumerated_nodes import ROUNDING, search_of
from knapsack_nodes import weighed_nodes
from pytest import approx
from random_problems import (
    awkward,
    in_the_field,
    plain_star,
    small_network,
    star_with_trunks,
    tdma_star,
    without_limits,
)

import linkwright
from linkwright.synth.knapsack.packing import Packed
from linkwright.synth.knapsack.room import TooManyCases
from linkwright.synth.knapsack.star import Star, is_a_plain_star

pytestmark = pytest.mark.usefixtures("far_sighted")


def source_of(seed, make=plain_star):
    source = make(seed)
    return {0: awkward, 1: in_the_field}.get(seed % 7, lambda *_: source)(source, seed)


@pytest.mark.parametrize("first", range(0, 160, 10))
def test_a_node_is_worth_the_least_of_its_designs(first):
    nodes = [each for seed in range(first, first + 10) for each in weighed_nodes(source_of(seed))]
    assert nodes
    for bound, value, least, holds_more in nodes:
        assert bound <= least * ROUNDING
        assert holds_more or (bound, value) == approx((least, least), rel=1e-6)


def limited(source, measure, seed):
    """To what one of its designs just has, and which rules out the best. None if no design does that."""
    objective = source["minimise"]
    pairs = [
        (each.value(objective), each.value(measure)) for each in exhaustive.designs(linkwright.load(source))
    ]
    if not (less := sorted({own for _, own in pairs if own < 0.999 * min(pairs)[1]})):
        return None
    most = less[seed % len(less)] * (1 + 1e-9)
    return source | {"limits": {measure: f"{most} Hz" if measure == "bandwidth" else most}}


@pytest.mark.parametrize("measure", ["bandwidth", "equipment_cost"])
@pytest.mark.parametrize("first", range(0, 40, 20))
def test_a_node_under_a_limit_is_worth_the_least_of_the_designs_within_it(first, measure):
    sources = (limited(source_of(seed), measure, seed) for seed in range(first, first + 20))
    nodes = [each for source in sources if source for each in weighed_nodes(source)]
    assert nodes
    for bound, value, least, holds_more in nodes:
        assert bound <= least * ROUNDING
        assert holds_more or (bound, value) == approx((least, least), rel=1e-6)


@pytest.mark.parametrize("spans", [30, 2])
@pytest.mark.parametrize("first", range(0, 80, 20))
def test_a_tdma_node_is_worth_no_more_than_its_designs_and_mostly_as_much(first, spans, monkeypatch):
    """A pool's largest burst of power is bounded, and not tried."""
    monkeypatch.setattr("linkwright.synth.knapsack.bursts._MOST_SPANS", spans)
    sources = (source_of(seed, tdma_star) for seed in range(first, first + 20))
    nodes = [each for source in sources for each in weighed_nodes(source)]
    assert all(bound <= least * ROUNDING for bound, _, least, _ in nodes)
    exact = [bound == approx(least, rel=1e-6) for bound, _, least, holds_more in nodes if not holds_more]
    assert np.mean(exact) > (0.9 if spans == 30 else 0.5)


@pytest.mark.parametrize("first", range(100, 130, 10))
def test_a_pool_of_whole_carriers_has_its_one_modcod_chosen_too(first):
    sources = (in_the_field(tdma_star(seed), seed) for seed in range(first, first + 10))
    nodes = [each for source in sources for each in weighed_nodes(source)]
    assert all(bound <= least * ROUNDING for bound, _, least, _ in nodes)
    exact = [
        (bound, value) == approx((least, least), rel=1e-6) for bound, value, least, more in nodes if not more
    ]
    assert np.mean(exact) > 0.9


@pytest.mark.parametrize("above", [1.0001, 1.2])
@pytest.mark.parametrize("first", range(0, 60, 20))
def test_a_node_with_trunks_is_worth_the_least_of_its_designs_but_for_bursts_of_power(first, above):
    nodes = [
        (*each, seed % 2)
        for seed in range(first, first + 20)
        for each in weighed_nodes(source_of(seed, star_with_trunks), above=above)
    ]
    assert nodes
    for bound, value, least, holds_more, is_tdma in nodes:
        assert bound <= least * ROUNDING
        assert holds_more or is_tdma or (bound, value) == approx((least, least), rel=1e-6)


@pytest.mark.parametrize("short", ["cases", "aim"])
def test_a_node_that_is_looked_at_part_of_the_way_is_bounded_only_so_far(short, monkeypatch):
    aims, weigh = [], Star.weigh

    def watched(star, duals, cutoff, *given, **named):
        aims.append(cutoff)
        if short == "cases" and len(aims) == 1:
            raise TooManyCases
        return weigh(star, duals, cutoff, *given, **named)

    monkeypatch.setattr(Star, "weigh", watched)
    monkeypatch.setattr("linkwright.synth.search.listing._FIRST_AIM", 0.001 if short == "aim" else 1e6)
    cut_short = 0
    for seed in range(30):
        for bound, _, least, _ in weighed_nodes(source_of(seed), above=1.0001):
            assert bound <= least * ROUNDING
            cut_short += bool(aims) and bound == aims[-1] < 0.999 * least
            aims.clear()
    assert cut_short > 5


def test_a_short_list_is_bounded_by_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.listing._KNAPSACK_CANDIDATES", 0)
    nodes = [each for seed in range(30) for each in weighed_nodes(source_of(seed), extra=0)]
    assert all(bound <= least * ROUNDING for bound, _, least, _ in nodes)
    assert any(value > 1.001 * least for _, value, least, _ in nodes)


def with_a_break(seed):
    """A dish that two sites or more can have for the price of another."""
    source = plain_star(seed) | {"minimise": "cost"}
    rows = [
        each
        for each in source["catalogue"]["dishes"]
        if each["diameter"] in source["stations"]["remotes"]["dish"]
    ]
    for each in source["catalogue"]["dishes"]:
        each.pop("prices", None)
    cheap, dear = sorted(rows, key=lambda each: each["price"])
    dear["prices"] = [{"from": 2, "price": cheap["price"]}]
    return source


@pytest.mark.parametrize("seed", range(400, 416))
def test_a_lower_price_is_had_with_its_count_of_units_and_no_fewer(seed):
    for bound, _, least, holds_more in weighed_nodes(with_a_break(seed)):
        assert bound <= least * ROUNDING
        assert holds_more or bound == approx(least, rel=1e-6)


def beaten_by_worse(knapsack):
    """How many whole choices would be dropped for one that is worth more, and how many for any."""
    charges, wrongly, dropped = knapsack.charges, 0, 0
    picks = np.array(
        list(product(*(np.flatnonzero(np.isin(knapsack.option, each)) for each in charges.options)))
    )
    for case in range(0, len(knapsack.start), 1 + len(knapsack.start) // 40):
        table = charges.table[case]
        own = picks[
            (charges.allowed[case, knapsack.option[picks]] & knapsack.usable[table, picks]).all(axis=1)
        ]
        taken = knapsack.start[case] + knapsack.amounts(table, own).sum(axis=1)
        traits, worth = (each(taken, np.full(len(own), case)) for each in (knapsack.traits, knapsack.worth))
        kinds = np.unique(traits[:, 3:], axis=0, return_inverse=True)[1].ravel()
        beats = (kinds[:, None] == kinds) & (traits[:, None, :3] <= traits[:, :3]).all(axis=2)
        wrongly += (beats & (worth[:, None] > worth * ROUNDING)).sum()
        dropped += beats.sum() - len(own)
    return wrongly, dropped


@pytest.mark.parametrize("rule", ["min", "max", "hpa", "count", "pool", "limit"])
def test_no_choice_is_dropped_for_one_that_is_worth_more(rule, monkeypatch):
    counts = []
    monkeypatch.setattr(
        "linkwright.synth.knapsack.star.best_packed",
        lambda knapsack, cutoff, *_: counts.append(beaten_by_worse(knapsack)) or Packed(cutoff, 0),
    )
    for seed in range(500, 512):
        source = with_a_break(seed) if rule == "count" else plain_star(seed) | {"minimise": "bandwidth"}
        source["stations"]["remotes"].pop("kits", None)
        outbound = source["carriers"]["out"]
        outbound |= {"acm": True, "rate": "2 Mbit/s", "symbol_rate": {"min": "1 kbaud"}}
        outbound |= {"symbol_rate": {rule: "1.1 Mbaud"}} if rule in ("min", "max") else {}
        source["stations"]["hub"]["hpa"] = "1000 W"
        source["carriers"]["in"] |= {"contention": 4, "rate": "1 Mbit/s"} if rule == "pool" else {}
        if rule == "hpa":
            loads_w = [each.required_w["hub"] for each in exhaustive.designs(linkwright.load(source))]
            source["stations"]["hub"]["hpa"] = f"{np.median(loads_w or [1])} W"
        source = (rule == "limit" and limited(source, "equipment_cost", seed)) or source
        list(weighed_nodes(source, above=3))
    wrongly, dropped = np.sum(counts, axis=0)
    assert wrongly == 0 < dropped


@pytest.fixture
def at_once(monkeypatch):
    """A node is a knapsack however small its star, and wide its span. Gives a list with an entry for each."""
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    monkeypatch.setattr("linkwright.synth.search.listing._KNAPSACK_LEVELS", 1e300)
    calls, weigh = [], Star.weigh
    monkeypatch.setattr(Star, "weigh", lambda *given, **named: calls.append(0) or weigh(*given, **named))
    return calls


@pytest.mark.parametrize("make", [plain_star, tdma_star, star_with_trunks])
@pytest.mark.parametrize("first", range(200, 280, 10))
def test_a_search_by_knapsacks_finds_the_best(first, make, at_once):
    for seed in range(first, first + 10):
        exhaustive.assert_equal(source_of(seed, make))
    assert at_once


@pytest.mark.parametrize("first", range(300, 330, 10))
def test_a_node_with_too_many_cases_is_left_to_the_model(first, at_once, monkeypatch):
    monkeypatch.setattr("linkwright.synth.knapsack.room._MOST_ENTRIES", 0)
    for seed in range(first, first + 10):
        exhaustive.assert_equal(source_of(seed))
    assert at_once


@pytest.mark.parametrize(
    "changes",
    [
        {"carriers.out.acm": True, "carriers.out.clear_sky_rate": "8 Mbit/s"},
        {"carriers.out.acm": True, "carriers.out.power.share": "10 %"},
        {"carriers.out.acm": True, "carriers.out.symbol_rate": "2 Mbaud"},
        {"carriers.more": {"from": "hub", "to": "remotes", "rate": "1 Mbit/s", "via": "t"}},
        {"carriers.more": {"from": "remotes", "to": "hub", "rate": "1 Mbit/s", "via": "t"}},
        {"limits.hpa_power": "90 W"},
    ],
)
def test_a_star_with_anything_more_to_share_is_no_knapsack(changes):
    problem = linkwright.load(without_limits(small_network(0, "cost")))
    assert is_a_plain_star(search_of(problem).usage)
    assert not is_a_plain_star(search_of(problem.changed(changes)).usage)


@pytest.mark.parametrize(
    "changes",
    [
        {"carriers.more": {"from": "far", "to": "hub", "rate": "1 Mbit/s"}},
        {"carriers.west.contention": 2},
        {"stations.far.kits": 1},
        {"stations.far.sites": [{"name": name, "latitude": 1, "longitude": 110} for name in "abcd"]},
    ],
)
def test_a_far_end_with_anything_to_share_is_no_trunk(changes):
    source = without_limits(small_network(0, "cost"))
    source["stations"]["far"] = {"sites": [{"name": name, "latitude": 1, "longitude": 110} for name in "ab"]}
    source["carriers"]["west"] = {"from": "far", "to": "hub", "rate": "1 Mbit/s"}
    problem = linkwright.load(source)
    assert is_a_plain_star(search_of(problem).usage)
    assert not is_a_plain_star(search_of(problem.changed(changes)).usage)
