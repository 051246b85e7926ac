"""The optimiser against plain enumeration."""

import copy
import math

import exhaustive
import pytest
from pytest import approx
from random_problems import MINIMISED, NETWORKS, awkward, small_network, small_problem

import linkwright
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.options import SolveOptions


def best_of(source):
    """Without the runners-up and remedies, which take longer than the design."""
    return linkwright.compare([source]).points[0].result


@pytest.mark.parametrize("seed", range(112))
def test_small_problems(seed):
    exhaustive.assert_equal(small_problem(seed))


@pytest.mark.parametrize("seed", range(8 * len(NETWORKS)))
def test_small_networks_in_each_mode(seed):
    exhaustive.assert_equal(small_network(seed))


@pytest.mark.parametrize("seed", range(300, 300 + 3 * len(NETWORKS)))
def test_small_networks_searched_as_large_ones_are(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 0)
    exhaustive.assert_equal(small_network(seed))


@pytest.mark.parametrize("seed", range(500, 542))
def test_awkward_problems(seed):
    exhaustive.assert_equal(awkward((small_problem, small_network)[seed % 3 == 0](seed), seed))


@pytest.mark.parametrize("seed", [920206, 40167])
def test_an_adaptive_level_that_hardly_moves_the_bound_is_not_split_for_ever(seed):
    source = awkward(small_network(seed), seed)
    problem, options = linkwright.load(source), SolveOptions(most_work=1500)
    assert optimise(problem.network, problem.goal, options).gap < 2e-7 and not options.spent
    exhaustive.assert_equal(source)


def test_the_problems_span_every_objective_and_both_outcomes():
    problems = [linkwright.load(small_problem(seed)) for seed in range(112)]
    assert {each.goal.objective.name for each in problems} == set(MINIMISED)
    infeasible = sum(next(exhaustive.designs(each), None) is None for each in problems)
    assert 10 <= infeasible <= 40


def asking(source, name, value):
    """The same problem at the least cost, with a rate, margin or availability demanded in the file."""
    source = copy.deepcopy(source)
    del source["maximise"]
    carriers = source["carriers"].values()
    copies = {"remotes": 3}
    stated_mbit_s = sum(float(each["rate"].split()[0]) * copies.get(each.get("from"), 1) for each in carriers)
    for each in carriers:
        if name == "rate":
            each["rate"] = f"{float(each['rate'].split()[0]) * value / stated_mbit_s:.9f} bit/s"
        else:
            each[name] = f"{value:.9f} {'dB' if name == 'margin' else '%'}"
    return linkwright.load(source)


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        *((small_problem, seed) for seed in range(1000, 1021)),
        *((small_network, seed) for seed in range(1, 64, 7)),
    ],
)
def test_nothing_beats_the_greatest_rate_margin_or_availability(make, seed):
    name = ("rate", "margin", "availability")[seed % 3]
    source = make(seed, name)
    for carrier in source["carriers"].values() if name == "availability" else ():
        carrier.pop("fade", None)
        carrier["availability"] = "95 %"
    result = best_of(source)
    if result.status == "infeasible":
        easiest = {"rate": 1000, "margin": 1, "availability": 95}[name]
        assert exhaustive.best(asking(source, name, easiest)) is None
        return
    value = result.objective.value
    harder = {
        "rate": lambda step: value * (1 + step),
        "margin": lambda step: value + 10 * math.log10(1 + step),
        "availability": lambda step: 100 - (100 - value) * (1 - step),
    }[name]
    assert result.status == "optimal"
    assert exhaustive.best(asking(source, name, harder(-1e-5)))[1] <= result.cost.total * (1 + 1e-6)
    if value != approx(99.999, abs=1e-9):
        assert exhaustive.best(asking(source, name, harder(2e-4))) is None


LINK = {
    "satellite": {
        "longitude": 108,
        "transponders": {
            "ku": {
                "bandwidth": "36 MHz",
                "uplink": "14.25 GHz",
                "downlink": "12.5 GHz",
                "eirp": "54 dBW",
                "g_over_t": "0 dB/K",
                "sfd": "-84 dBW/m2",
                "polarisation": "vertical",
                "lease": "300 USD/MHz/month",
            }
        },
    },
    "stations": {
        "a": {"latitude": -6.26, "longitude": 106.85, "dish": ["0.6 m", "0.9 m", "1.2 m", "1.8 m", "2.4 m"]},
        "b": {"latitude": -2.57, "longitude": 140.53, "dish": ["0.45 m", "0.6 m", "0.9 m", "1.2 m", "1.8 m"]},
    },
    "carriers": {
        "c": {
            "from": "a",
            "to": "b",
            "rate": "512 kbit/s",
            "availability": "99.5 %",
            "modcod": ["QPSK 1/3", "QPSK 1/2", "QPSK 3/4", "8PSK 2/3", "16APSK 2/3", "16APSK 5/6"],
        }
    },
}
KU = "satellite.transponders.ku"
C_BAND = {f"{KU}.uplink": "6 GHz", f"{KU}.downlink": "4 GHz", f"{KU}.eirp": "42 dBW"}
BEAM = {"boresight": {"latitude": -4, "longitude": 118}, "beamwidth": "6 deg"}


def choices(result):
    kits = [(each.dish_m, each.hpa_w, each.lnb_k) for each in result.stations.values()]
    return kits, result.carriers["c"].modcod


@pytest.mark.parametrize(
    "change",
    [
        {"satellite.neighbours": [{"longitude": 110, "eirp_density": "-18 dBW/Hz"}]},
        {"satellite.neighbours": [{"longitude": 110, "uplink_density": "-42 dBW/Hz"}]},
        {f"{KU}.cross_polar_isolation": "14 dB"},
        {"stations.b.skew_error": "15 deg"},
        {"stations.b.terrestrial_interference": "-200 dBW/Hz"},
        {"stations.b.terrestrial_interference": "12 dB"},
        {f"{KU}.off_axis_limit": "FCC 25.218"},
        {f"{KU}.off_axis_limit": "-58 dBW/Hz"},
        {f"{KU}.flux_limit": "-190 dBW/m2/Hz"},
        {f"{KU}.footprint": {"eirp": BEAM, "g_over_t": BEAM}},
        {f"{KU}.amplifier": "TWTA", f"{KU}.sfd": "-100 dBW/m2"},
        {f"{KU}.amplifier": {"model": "TWTA", "mode": "ALC"}, f"{KU}.sfd": "-100 dBW/m2"},
        {"stations.a.diversity": {"latitude": -6.6, "longitude": 106.8}},
        {"carriers.c.sun_outage": True, "carriers.c.availability": "99.98 %", **C_BAND},
    ],
    ids=str,
)
def test_each_operating_limit_changes_the_design_and_keeps_it_best(change):
    without = dict(list(change.items())[1:])
    before = assert_equals_exhaustive_at(without)
    after = assert_equals_exhaustive_at(change)
    assert before.closes and after.closes
    assert choices(after) != choices(before)


def assert_equals_exhaustive_at(change):
    problem = linkwright.load(LINK, change)
    result, expected = best_of(problem), exhaustive.best(problem)
    assert result.status == "optimal"
    assert result.cost.total == approx(expected[1], rel=1e-6)
    return result


@pytest.mark.parametrize(
    "against", ["dish", "dish.a", "hpa_power", "bandwidth", "equipment_cost", "satellite_eirp"]
)
@pytest.mark.parametrize("seed", [7, 15, 22])
def test_a_front_is_the_non_dominated_set(seed, against):
    source = small_problem(seed, "cost")
    source.pop("limits", None)
    problem = linkwright.load(source)
    study = linkwright.trade(problem, against)
    found = [
        (exhaustive.linear(against, each.values[against]), each.result.cost.total) for each in study.points
    ]
    assert found
    assert found == [approx(pair, rel=1e-6) for pair in exhaustive.front(problem, against)]
    assert all(each.result.status == "optimal" for each in study.points)


def test_a_front_holds_steps_that_no_weighted_sum_reaches():
    problem = linkwright.load(LINK)
    front = exhaustive.front(problem, "hpa_power")
    above_the_hull = [
        middle
        for left, middle, right in zip(front, front[1:], front[2:], strict=False)
        if middle[1] > left[1] + (right[1] - left[1]) * (middle[0] - left[0]) / (right[0] - left[0])
    ]
    found = [
        (each.values["hpa_power"], each.result.cost.total)
        for each in linkwright.trade(problem, "hpa_power").points
    ]
    assert above_the_hull
    assert found == [approx(pair, rel=1e-6) for pair in front]


@pytest.mark.parametrize("against", ["rate", "margin", "availability"])
def test_each_point_of_a_curve_is_best_and_none_is_dominated(against):
    source = copy.deepcopy(LINK) | {"maximise": against}
    source["carriers"]["c"]["rate"] = "0.512 Mbit/s"
    study = linkwright.trade(LINK, against, points=6)
    assert len(study.points) == 6
    for point in study.points:
        value = point.values[against]
        nudged = {"rate": value * 1.004, "margin": value + 0.02, "availability": 100 - (100 - value) * 0.996}
        easier = (
            value * (1 - 1e-8)
            if against == "rate"
            else max(value - 1e-8, 95 if against == "availability" else 0)
        )
        assert exhaustive.best(asking(source, against, easier))[1] == approx(
            point.result.cost.total, rel=1e-5
        )
        if value != approx(99.999, abs=1e-9):
            harder = exhaustive.best(asking(source, against, nudged[against]))
            assert harder is None or harder[1] > point.result.cost.total * (1 + 1e-7)


@pytest.mark.parametrize("objective", ["cost", "hpa_power", "dish.b"])
def test_any_size_is_no_worse_than_a_fine_grid_and_its_bound_no_better(objective):
    fixed = {"stations.a.dish": "1.8 m", "stations.b.lnb": "60 K", "stations.b.pointing_error": "0.35 deg"}
    fixed |= {"minimise": objective, "limits.bandwidth": "400 kHz"}
    any_size = {"stations.b.dish": {"min": "0.4 m", "max": "4 m", "any_size": True}}
    grid = {"stations.b.dish": [f"{0.4 * 10 ** (step / 400):.6f} m" for step in range(401)]}
    result = best_of(linkwright.load(LINK, fixed | any_size))
    on_the_grid = exhaustive.best(linkwright.load(LINK, fixed | grid))[0]
    assert result.status == "optimal"
    assert 0.4 < result.stations["b"].dish_m < 4
    assert result.objective.bound <= on_the_grid
    assert on_the_grid * 0.994 <= result.objective.value <= on_the_grid * (1 + 1e-4)


def test_no_size_on_a_fine_grid_passes_the_bound_on_a_maximum():
    """The margin follows the sender's dish. A second receiver makes the sender the hub."""
    fixed = {f"stations.{each}.dish": "1.8 m" for each in "ab"}
    fixed |= {"stations.a.hpa": "2 W", "stations.b.lnb": "60 K", "carriers.c.to": ["b", "d"]}
    fixed["stations.d"] = {"latitude": 1.3, "longitude": 103.8, "dish": "1.8 m", "lnb": "60 K"}
    most = 1.1 * exhaustive.best(linkwright.load(LINK, fixed))[1]
    asked = fixed | {"minimise": None, "maximise": "margin", "limits.cost": most}
    sizes = {"min": "0.4 m", "max": "4 m", "any_size": True}, [f"{n / 50} m" for n in range(20, 201)]
    any_size, grid = (best_of(linkwright.load(LINK, asked | {"stations.a.dish": each})) for each in sizes)
    assert grid.objective.value <= any_size.objective.bound + 1e-6
    assert grid.objective.value <= any_size.objective.value + 0.01


def test_an_any_size_hpa_is_cut_to_its_load():
    result = best_of(
        linkwright.load(LINK, {"stations.a.hpa": {"min": "0.1 W", "max": "100 W", "any_size": True}})
    )
    assert result.stations["a"].hpa_w == approx(result.stations["a"].hpa_required_w, rel=1e-5)
    assert result.cost.total <= exhaustive.best(linkwright.load(LINK))[1]


@pytest.mark.parametrize("objective", ["cost", "dish", "hpa_power"])
def test_each_runner_up_is_the_best_design_with_that_choice(objective):
    problem = linkwright.load(LINK, {"minimise": objective, "stations.a.dish": "2.4 m"})
    result, everything = linkwright.design(problem), list(exhaustive.designs(problem))
    assert len(result.reasons.runners_up) >= 2
    for other in result.reasons.runners_up:
        if " dish at " in other.change:
            size_m = float(other.change.split()[0])
            values = [each.value(objective) for each in everything if each.kits["b"][0].diameter_m == size_m]
        else:
            forced = problem.changed({"carriers.c.modcod": other.change.removesuffix(" on c")})
            values = [each.value(objective) for each in exhaustive.designs(forced)]
        assert other.value == (approx(min(values), rel=1e-6) if values else None)
        assert (other.failure is None) == bool(values)


def test_an_amplifiers_output_for_the_weakest_receiver_keeps_the_flux_limit_at_the_strongest():
    result = exhaustive.assert_equal(awkward(small_network(72328), 72328))
    assert min(each.flux_headroom_db for each in result.carriers["out"].links.values()) >= 0
