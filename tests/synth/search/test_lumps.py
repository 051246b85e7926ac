"""Antennas that stand for a group's dear ones give true bounds, and never reach a design."""

import json
import random
from functools import partial
from itertools import product

import exhaustive
import pytest
from enumerated_nodes import ROUNDING
from ordinary import write_mixed_star
from pytest import approx
from random_problems import BANDS, any_shape, awkward, in_the_field, small_network, star, with_services

import linkwright
from linkwright.models.link.traits import traits_of
from linkwright.models.system.equipment import Dish, PriceBreak
from linkwright.synth.candidates.antennas import Lump, antennas_of, lumps_among
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.candidates.kits import Kits
from linkwright.synth.candidates.reuse import decomposition_for
from linkwright.synth.design.designing import design
from linkwright.synth.formulation.solutions import design_of
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.tree import Question, Search

KINDS = {
    "plain": lambda source, _: source,
    "field": in_the_field,
    "awkward": awkward,
    "services": with_services,
}


def lump_from(dear, monkeypatch):
    monkeypatch.setattr("linkwright.synth.candidates.antennas._DEAR", dear)
    monkeypatch.setattr("linkwright.synth.candidates.antennas._LEAST_LUMPED", 1)


def least_with_lumps(problem, monkeypatch):
    monkeypatch.setattr(Kits, "takes_a_lump", lambda *_: False)
    question = Question(problem.goal.objective, problem.goal.limits)
    return Search(Decomposition(problem.network, lumps=True), question, SolveOptions(), 1e-7).run().bound


def ends_of(decomposition):
    """The remotes' kits, and what they are as senders and as receivers."""
    (remotes,) = (each for each in decomposition.classes if not each.is_hub)
    return remotes.kits, (
        remotes.dedicated_carriers[0].tables[0].sender,
        remotes.receptions[0].table.receiver,
    )


def remotes_of(source):
    return [each for each in linkwright.load(source).network.stations.values() if each.group]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(21))
def test_no_design_beats_the_least_with_a_lump(kind, seed, monkeypatch):
    objective = random.Random(seed).choice(["cost", "cost", "equipment_cost", "dish_cost", "bandwidth"])
    problem = linkwright.load(KINDS[kind](small_network(seed, objective), seed))
    lump_from(0.9 * (seed % 2), monkeypatch)
    values = [each.value(objective) for each in exhaustive.designs(problem)]
    assert least_with_lumps(problem, monkeypatch) <= min(values, default=float("inf")) * ROUNDING


@pytest.mark.parametrize("objective", ["cost", "equipment_cost", "dish_cost"])
@pytest.mark.parametrize("owned", [[], ["dish"], ["tracking"]])
def test_a_lump_of_one_antenna_costs_just_what_that_does(objective, owned, monkeypatch):
    source = small_network(0, objective) | {"practice": "field", "limits": {}}
    remotes = {"dish": "2.4 m", "tracking": True, "tracking_price": 7000, "owned": owned}
    source["stations"]["remotes"] |= remotes
    problem = linkwright.load(source)
    lump_from(0, monkeypatch)
    assert least_with_lumps(problem, monkeypatch) == approx(exhaustive.best(problem)[0], rel=1e-6)


@pytest.mark.parametrize(("owned", "price"), [([], 900), (["dish"], 0), (["tracking"], 0)])
def test_a_lump_is_as_cheap_as_its_cheapest_antenna(owned, price):
    source = small_network(0) | {"practice": "field"}
    source["stations"]["remotes"] |= {"tracking_price": 5000, "owned": owned}
    small, large = Dish(name="", price=100, diameter_m=1), Dish(name="", price=1000, diameter_m=3)
    lump = Lump([(small, True), (large, False)])
    (span, tracks) = lump.stand_in
    assert (span.price, span.smallest_m, span.diameter_m, tracks) == (100, 1, 3, True)
    assert lump.extra_price(remotes_of(source)[0]) == price


@pytest.mark.parametrize(
    ("sites", "bands"), [(60, [[8, 9, 11], [13, 19], [20, 90]]), (61, [[8, 9, 11, 13, 19, 20, 90]])]
)
def test_among_few_sites_the_dear_antennas_are_lumped_in_bands_of_price(sites, bands):
    prices = [*range(100, 110), *(1000 * each for each in (19, 8, 90, 9, 13, 11, 20))]
    antennas = [(Dish(name="", price=each, diameter_m=each / 1e4), False) for each in prices]
    lumps = lumps_among(antennas, remotes_of(small_network(0))[:1] * sites)
    assert [[dish.price / 1000 for dish, _ in each.antennas] for each in lumps] == bands


def test_a_dish_with_a_price_break_or_another_efficiency_or_a_bessel_pattern_stays_apart():
    def dish(price, **rest):
        return Dish(name="", price=price, diameter_m=price / 1000, **rest), False

    cheap, dear = [dish(100 + each) for each in range(6)], [dish(each) for each in (7000, 8000, 9000)]
    apart = [dish(5000, efficiency=0.8), dish(6000, breaks=(PriceBreak(2, 100),))]
    source = small_network(0)
    assert lumps_among(cheap + apart + dear, remotes_of(source)) == [Lump(dear)]
    source["stations"]["remotes"] |= {"pattern": "bessel", "pointing_error": 0.3}
    assert lumps_among(cheap + dear, remotes_of(source)) == []


def test_a_site_has_the_lump_only_if_it_may_take_one_of_its_antennas(monkeypatch):
    source = star(1) | {"catalogue": {}}
    sites = source["stations"]["remotes"]["sites"]
    sites[0]["dish"], sites[1]["dish"] = "1.2 m", ["1.2 m", "9 m"]
    remotes = remotes_of(source)
    kits = Kits(remotes, remotes, lumps=True)
    assert len(kits.antennas) < len(antennas_of(remotes)[2])
    assert kits.allowed[:3, -1].tolist() == [False, True, True]
    monkeypatch.setattr("linkwright.synth.candidates.antennas._FEW_SITES", 0)
    in_one_band = Kits(remotes, remotes, lumps=True)
    assert len(in_one_band.antennas) <= 2 / 3 * len(antennas_of(remotes)[2])
    assert in_one_band.allowed[:3, -1].tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("changes", "has_one"),
    [
        ({"carriers.out.power": {"share": "20 %"}}, True),
        ({"carriers.in.power": {"hpa_output": "2 W"}}, False),
        ({"carriers.across": {"from": "remotes/s0", "to": "remotes/s1", "rate": "1 Mbit/s"}}, False),
    ],
)
def test_a_group_with_a_fixed_power_or_with_a_hub_among_its_sites_has_no_lump(changes, has_one):
    network = linkwright.load(star(0) | {"catalogue": {}}, changes).network
    assert any(each.kits.lumps for each in Decomposition(network, lumps=True).classes) == has_one


@pytest.mark.parametrize("seed", range(800, 828))
def test_the_design_is_the_best_whether_or_not_it_takes_a_dear_antenna(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.minimise.SMALL_NETWORK_STATIONS", 0)
    monkeypatch.setattr("linkwright.synth.search.minimise.gap_for", lambda *_: 1e-7)
    lump_from(0.9, monkeypatch)
    source = small_network(seed) if seed % 4 else any_shape(seed)
    exhaustive.assert_equal(in_the_field(source, seed) if seed % 2 else source)


@pytest.mark.parametrize("seen_at_the_root", [True, False])
def test_a_site_that_needs_a_dear_antenna_is_shown_only_real_ones(seen_at_the_root, monkeypatch):
    if not seen_at_the_root:
        monkeypatch.setattr("linkwright.synth.search.tree.Open", partial(Open, depth=1))
    source = star(2, count=9) | {"catalogue": {}}
    source["stations"]["remotes"]["sites"][0] |= {"dish": ["3.8 m", "4.5 m", "9 m"]}
    options, shown = SolveOptions(gap=0.01), []
    options.watch = lambda best, _: shown.append(design_of(best).stations["remotes/s0"].dishes[0])
    result = design(linkwright.load(source), options)
    assert result.status == "optimal" and result.stations["remotes/s0"].dish_m == 3.8
    assert shown and {type(each) for each in shown} == {Dish}
    assert "dear antenna" not in json.dumps(result.to_dict())


@pytest.mark.parametrize("seed", [6032, 6036, 6100])
def test_no_site_is_offered_the_largest_dish_for_the_price_of_a_mount(seed, tmp_path):
    problem, options = linkwright.load(write_mixed_star(tmp_path, seed, "field")), SolveOptions(gap=0.05)
    optimise(problem.network, problem.goal, options)
    assert [each.lumps for each in options.decompositions] == [True]


def test_lent_tables_keep_their_lump():
    kept, source = [], star(2) | {"catalogue": {}}
    decomposition_for(linkwright.load(source).network, kept, lumps=True)
    faster = linkwright.load(source, {"carriers.out.rate": "3 Mbit/s"}).network
    assert any(each.kits.lumps for each in decomposition_for(faster, kept, lumps=False).classes)


@pytest.mark.parametrize("seed", range(18))
def test_no_figure_of_a_lumped_antenna_is_better_than_its_stand_ins(seed):
    dice, source = random.Random(seed), star(seed, count=3) | {"catalogue": {}}
    band = {key: BANDS[list(BANDS)[seed % 3]][key] for key in ("uplink", "downlink")}
    source["satellite"]["transponders"]["t"] |= band | {"off_axis_limit": "S.524"}
    source["satellite"]["neighbours"] = [
        {"longitude": 108 + away, "eirp_density": "-24 dBW/Hz", "uplink_density": "-52 dBW/Hz"}
        for away in dice.sample([-21, -6, -2, 1, 3, 19], 2)
    ]
    source["stations"]["remotes"] |= dice.choice(
        [{}, {}, {"pointing_error": 0.3}, {"tracking": False}][: 4 - (seed % 3 == 2)]
    )
    network = linkwright.load(source | {"practice": "field" if seed % 5 else "ideal"}).network
    (lumped, stand_ins), (whole, reals) = (
        ends_of(Decomposition(network, lumps=each)) for each in (True, False)
    )
    assert lumped.lumps
    for (place, lump), (stand_in, real) in product(lumped.lumps.items(), zip(stand_ins, reals, strict=True)):
        dear = [whole.antennas.index(each) for each in lump.antennas]
        for name, traits in traits_of(type(real)).items():
            pair = (
                getattr(real, name).reshape(3, len(whole.antennas), -1)[:, dear],
                getattr(stand_in, name).reshape(3, len(lumped.antennas), -1)[:, [place]],
            )
            low, high = pair if traits.better == "higher" else pair[::-1]
            assert traits.better == "neither" or (low <= high * ROUNDING).all(), name
