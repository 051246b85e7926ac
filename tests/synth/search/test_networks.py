"""Networks too large to enumerate."""

import copy
import random
import re
import signal

import exhaustive
import pytest
from pytest import approx
from random_problems import small_network

import linkwright
from linkwright.synth.design.designing import solve
from linkwright.synth.explain import standardisation
from linkwright.synth.search.options import SolveOptions

MODES = {
    "constant": {},
    "acm": {"carriers.outbound.acm": True},
    "tdma": {"carriers.inbound.contention": 10},
    "kits": {"stations.remotes.kits": 2},
    "lease steps": {"satellite.transponders.c.lease_step": "1 MHz"},
}
OUT_OF_SIGHT = {"name": "Darwin as printed", "latitude": "51.87 S", "longitude": "58.97 W"}
TOO_FAINT = {"name": "Faint", "latitude": 20, "longitude": 100, "satellite_eirp": "12 dBW"}
GOOD = [{"name": f"s{n}", "latitude": n - 5, "longitude": 100 + 3 * n} for n in range(10)]


@pytest.fixture(scope="module")
def cities():
    return linkwright.design("example:cities")


@pytest.mark.parametrize("mode", MODES)
def test_every_link_closes_in_the_budget_of_the_saved_design(mode, tmp_path):
    result = linkwright.design(linkwright.load("example:cities", MODES[mode]))
    assert (result.status, len(result.stations)) == ("optimal", 39)
    assert result.objective.bound <= result.objective.value <= result.objective.bound * (1 + 1.01e-4)
    linkwright.save(result, tmp_path / "saved.yaml")
    again = linkwright.budget(tmp_path / "saved.yaml")
    assert again.closes
    assert again.cost.total == approx(result.cost.total, rel=1e-9)
    links = again.link_table()
    assert len(links) == 76
    assert links.margin_db.min() >= 1 - 1e-6
    assert links.availability_percent.min() >= 99.9
    assert list(links.margin_db) == approx(list(result.link_table().margin_db), abs=1e-6)
    assert (again.station_table().hpa_w >= again.station_table().hpa_required_w * (1 - 1e-6)).all()


def test_the_bound_is_under_the_cost_of_any_design_that_closes(cities):
    dice, closed = random.Random(1), 0
    for _ in range(12):
        guess = {"stations.hub.dish": dice.choice(["3.8 m", "4.5 m"]), "stations.hub.hpa": "200 W"}
        guess |= {"stations.remotes.dish": dice.choice(["2.4 m", "3 m"]), "stations.remotes.hpa": "20 W"}
        guess |= {
            f"carriers.{name}.modcod": dice.choice(["8PSK 3/4", "16APSK 2/3"])
            for name in ("inbound", "outbound")
        }
        known = linkwright.budget(linkwright.load("example:cities", guess | {"stations.*.lnb": "20 K"}))
        closed += known.closes
        assert not known.closes or cities.objective.bound <= known.cost.total
    assert closed >= 4


def test_standardising_costs_what_it_says(cities):
    result = linkwright.design(linkwright.load("example:cities", MODES["kits"]))
    remotes = result.station_table().query("group == 'remotes'")
    assert len(remotes[["dish_m", "hpa_w", "lnb_k"]].drop_duplicates()) == 2
    extra = result.cost.total - cities.cost.total
    assert result.reasons.standardisation_cost == approx(extra, abs=1e-4 * cities.cost.total)


@pytest.mark.parametrize("work", [1, 40, 120])
def test_a_comparison_of_kits_that_is_cut_short_gives_a_true_range(cities, work, monkeypatch):
    problem, options = linkwright.load("example:cities", MODES["kits"]), SolveOptions()
    found = solve(problem, options)
    total, options.work = found.result.cost.total, 0.0
    monkeypatch.setattr(standardisation, "_LEAST_WORK", work)
    monkeypatch.setattr(standardisation, "_WORK_PER_STATION", 0)
    with standardisation.standardisation(problem.network, problem.goal, options) as kits:
        figure, (line,) = kits.cost(problem.network, found.best.score, total, doubt=0.0)
    low, high = (float(each.replace(",", "")) for each in re.findall(r"([\d,.]+) USD", line.text))
    assert figure is None and not options.spent
    assert low - 1e-4 * total <= total - cities.cost.total <= high + 1


def test_every_site_that_cannot_be_served_is_named_at_once():
    sites = {"stations.remotes.sites": [*GOOD, OUT_OF_SIGHT, TOO_FAINT]}
    result = linkwright.design(linkwright.load("example:cities", sites))
    assert (result.status, result.closes) == ("infeasible", False)
    assert "below the horizon" in result.unserved["remotes/Darwin as printed"]
    assert "dB short" in result.unserved["remotes/Faint"]

    rest = linkwright.design(linkwright.load("example:cities", sites, skip_unserved=True))
    alone = linkwright.design(linkwright.load("example:cities", {"stations.remotes.sites": GOOD}))
    assert rest.closes and rest.unserved == result.unserved
    assert rest.cost.total == approx(alone.cost.total, rel=1e-4)
    assert any("remotes/Faint" in text for text in rest.warnings)


def test_a_search_cut_short_gives_an_honest_gap(cities):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts without it
    timed_out = linkwright.design("example:cities", time_limit_s=0)

    def interrupt_once_there_is_a_design(message):
        if "gap" in message:
            signal.raise_signal(signal.SIGINT)

    interrupted = linkwright.design("example:cities", progress=interrupt_once_there_is_a_design)
    for result in (timed_out, interrupted):
        assert (result.status, result.closes) == ("feasible", True)
        assert result.objective.bound <= cities.cost.total <= result.cost.total * (1 + 1e-4)
        assert result.objective.gap == approx(1 - result.objective.bound / result.cost.total)


def test_a_price_break_is_earned_by_the_whole_audience():
    problem = linkwright.load("example:dth-audience", {"practice": "ideal"})
    bill = {line.name: line for line in linkwright.design(problem).bill_of_materials}
    assert (bill["200 K"].count, bill["200 K"].unit_price) == (1_500_000, 80)
    assert (bill["1 m"].count, bill["1 m"].unit_price) == (100_000, 50)


@pytest.mark.parametrize("mode", ["constant", "acm"])
def test_a_design_outlives_the_tables_that_it_came_from(mode, monkeypatch):
    problem = linkwright.load("example:cities", MODES[mode] | {"stations.remotes.sites": GOOD})
    expected = linkwright.design(problem)
    monkeypatch.setattr("linkwright.synth.candidates.required_power._KEPT_ENTRIES", 0)
    monkeypatch.setattr("linkwright.synth.candidates.required_power._LEAST_KEPT_TABLES", 1)
    result = linkwright.design(problem)
    assert (result.status, result.cost.total) == ("optimal", approx(expected.cost.total, rel=1e-4))


@pytest.mark.parametrize("objective", ["hpa_power", "bandwidth", "dish.remotes", "margin"])
@pytest.mark.parametrize("seed", [0, 8, 15])
def test_the_limit_on_kits_is_priced_at_the_same_value_of_the_objective(objective, seed):
    source = small_network(seed, objective)
    source["stations"]["remotes"]["kits"] = 1
    result = linkwright.design(source)
    value, free = result.objective.value, copy.deepcopy(source)
    del free["stations"]["remotes"]["kits"]
    if free.pop("maximise", None):
        for carrier in free["carriers"].values():
            carrier["margin"] = f"{value - 1e-6:.9f} dB"
    as_good = [
        each.value("cost")
        for each in exhaustive.designs(linkwright.load(free))
        if objective == "margin" or each.value(result.objective.name) <= value * (1 + 1e-6)
    ]
    assert result.reasons.standardisation_cost == approx(result.cost.total - min(as_good), abs=0.5)
