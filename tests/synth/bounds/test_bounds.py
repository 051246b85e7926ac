"""Each bound on its own against enumeration, since a good first design hides a bound that is too high."""

import math
import random
from dataclasses import make_dataclass, replace
from itertools import combinations

import highspy
import numpy as np
import pytest
from click.testing import CliRunner
from enumerated_nodes import ROUNDING, blind_search, by_node, enumerated, kit_number, search_of
from pytest import approx

import linkwright
from linkwright.cli import commands
from linkwright.models.link.availability import least_share
from linkwright.models.link.channel import channels_of
from linkwright.models.link.equation import Cases, Links
from linkwright.models.link.traits import figure, traits_of, with_traits
from linkwright.synth.bounds import p_median
from linkwright.synth.bounds.pricing import Duals, SubproblemSolution
from linkwright.synth.bounds.reduced_costs import fix_by_reduced_cost
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.formulation.assignments import activities_of
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import whole_node
from linkwright.synth.milp.restricted import Model, Outcome
from linkwright.synth.optimise.any_size import as_stand_ins
from linkwright.synth.results.errors import DesignFault
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.incumbent import Incumbent

CASES = [
    *(("link", seed) for seed in (0, 1, 3, 7, 8, 9, 13, 15, 22, 29, 36)),
    *(("network", seed) for seed in (0, 1, 2, 3, 4, 5, 7, 8, 10, 12, 13, 31, 45)),
    *(("tight", seed) for seed in (0, 1, 2, 3)),
    *(("field", seed) for seed in (16, 23, 51)),
    *(("awkward", seed) for seed in (500, 502, 503, 506)),
]


each_case = pytest.mark.parametrize(("kind", "seed"), CASES)


@each_case
@pytest.mark.parametrize("small", [8, 0], ids=["as small", "as large"])
def test_a_search_that_is_shown_no_design_never_proves_too_much(kind, seed, small, monkeypatch):
    problem, designs = enumerated(kind, seed)
    least = min((each.value("cost") for each in designs), default=math.inf)
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", small)
    monkeypatch.setattr("linkwright.synth.search.frontier.FIRST_CANDIDATES", 1)
    monkeypatch.setattr(Incumbent, "consider", lambda *_: False)
    assert search_of(problem, incumbent_value=least * 1.02, most_nodes=40).run().bound <= least * ROUNDING


@each_case
def test_any_duals_give_a_bound(kind, seed):
    problem, designs = enumerated(kind, seed)
    search, dice = search_of(problem), np.random.default_rng(seed)
    for node, inside in [(whole_node(search.usage.decomposition), designs), *by_node(search, designs)[:3]]:
        least = min((each.value("cost") for each in inside), default=math.inf)
        first = search.pricer.price(node, Duals(), math.inf)
        if not isinstance(first, SubproblemSolution):
            assert not inside
            continue
        search.ascent.master.start(
            Scope(search.usage, node, activities_of(search.usage, node, first.assignment)), 1.0
        )
        for _ in range(15 if inside else 0):
            rows = len(search.ascent.master._rows)
            duals = least * dice.lognormal(-1, 1.5, rows) * (dice.random(rows) < 0.6)
            relaxed = search.pricer.price(node, search.ascent.master.duals_from(duals), math.inf)
            assert relaxed.bound <= least * ROUNDING


def is_listed(design, listed):
    for station_class, options in listed.options.items():
        for row, station in enumerate(station_class.stations):
            kit = 0 if station_class.is_hub else kit_number(station_class, design.kits[station.name])
            hpa = station_class.kits.hpas.index(design.hpas.get(station.name))
            taken = np.flatnonzero((options.station == row) & (options.kit == kit) & (options.hpa == hpa))
            if not len(taken):
                return False
            for dedicated in station_class.dedicated_carriers:
                modcod, uses = design.modcods[dedicated.carriers[row].name], listed.uses[dedicated]
                if dedicated.modcods.index(modcod) not in uses.modcod[uses.option == taken[0]]:
                    return False
    return True


@each_case
def test_no_design_off_the_shortlist_beats_its_reduced_cost_bound(kind, seed):
    problem, designs = enumerated(kind, seed)
    search = blind_search(problem)
    if any(
        dedicated.carriers[0].acm
        for station_class in search.usage.decomposition.classes
        for dedicated in station_class.dedicated_carriers
    ):
        return  # enumeration names no MODCOD for these, and the other tests hold them
    for node, inside in by_node(search, designs)[:4]:
        relaxed = search.ascent.best_duals(Open(node, Duals(), 0.0), precise=True).relaxed
        values = sorted(each.value("cost") for each in inside)
        near = values[len(values) // 8] * 1.001
        for asked in ((math.inf, 0), (math.inf, 3), (near, 10**6), (near, 0, 12), (math.inf, 1, 30)):
            listed = fix_by_reduced_cost(search.pricer, node, relaxed, *asked)
            left_out = [each.value("cost") for each in inside if not is_listed(each, listed)]
            assert listed.beyond <= min(left_out, default=math.inf) * ROUNDING


def least_with_few_kits(reduced_cost, most, holding=None):
    sets = [each for each in combinations(range(reduced_cost.shape[1]), most) if holding in (None, *each)]
    return min(reduced_cost[:, each].min(axis=1).sum() for each in sets)


@pytest.mark.parametrize("seed", range(60))
def test_the_p_median_bound_against_every_set_of_kits(seed):
    dice = np.random.default_rng(seed)
    most, unit = 1 + seed % 3, 10.0 ** dice.integers(-6, 9)
    standardiser, costs = p_median.Standardiser(most), unit * dice.lognormal(0, 1, (12, 6, 2))
    costs[:, 1:][dice.random((12, 5, 2)) < 0.25] = np.inf
    for _ in range(3):
        costs, charges = costs * dice.uniform(0.8, 1.25, costs.shape), unit * dice.random((2, 6, 12))
        found = standardiser.solve(costs, charges, rounds=2)
        for charge, bound, all_forced in zip(charges, found.bound, found.forced, strict=True):
            options = (costs + charge.T[:, :, None]).reshape(12, -1)
            reduced_cost = options - options.min(axis=1, keepdims=True)
            least = least_with_few_kits(reduced_cost, most)
            assert 0.5 * least <= bound <= least * ROUNDING
            for kit, forced in enumerate(all_forced):
                assert bound + forced <= least_with_few_kits(reduced_cost, most, holding=kit) * ROUNDING


@pytest.mark.parametrize("seed", range(12))
def test_no_dish_inside_a_span_beats_its_stand_in(seed):
    dice = random.Random(seed)
    dish = {
        "dish": {"min": "0.4 m", "max": "5 m", "any_size": True},
        "pointing_error": dice.uniform(0.2, 1.2),
    }
    dish["pattern"] = dice.choice(["bessel", "square law"])
    power = dice.choice(
        [{"hpa_output": "3 W"}, {"uplink_eirp": "50 dBW"}, {"hpa_output": "3 W", "share": "5 %"}]
    )
    changes = {f"stations.{name}.{key}": value for name in ("hub", "remote") for key, value in dish.items()}
    changes |= {
        "carriers.inbound": None,
        "carriers.outbound.power": power,
        "satellite.transponders.ku.off_axis_limit": "FCC 25.218",
        "satellite.neighbours": [
            {"longitude": 108 + away, "eirp_density": "-24 dBW/Hz"} for away in (-2.4, 1.6)
        ],
    }
    network = linkwright.load("example:demo", changes).network
    decomposition = Decomposition(as_stand_ins(network))
    (dedicated,) = (
        dedicated for station_class in decomposition.classes for dedicated in station_class.dedicated_carriers
    )
    links = Links(channels_of(network)["ku"], dedicated.tables[0].links.pairs)
    ends = [
        (links.sender, dedicated.sender.kits.sending, dedicated.tables[0].sender),
        (links.receiver, dedicated.receivers[0].kits.receiving, dedicated.tables[0].receiver),
    ]
    for work, chain, stand_in in ends:
        for part in np.linspace(0, 1, 41):
            size_m = chain.smallest_m * (chain.diameter_m / chain.smallest_m) ** part
            real = work(np.zeros((1, 1), int), size_m, chain.efficiency, chain.setting)
            for name, traits in traits_of(type(real)).items():
                pair = getattr(real, name), getattr(stand_in, name)
                low, high = pair if traits.better == "higher" else pair[::-1]
                assert traits.better == "neither" or (low <= high * ROUNDING).all(), name


EVERY_TERM = {
    "carriers.*.sun_outage": True,
    "carriers.*.carrier_to_interference": {"uplink": 25, "downlink": 24},
    "satellite.neighbours": [
        {"longitude": 111, "eirp_density": "-28 dBW/Hz", "uplink_density": "-52 dBW/Hz"}
    ],
    "stations.*.cross_polar_isolation": 28,
    "stations.*.terrestrial_interference": "-215 dBW/Hz",
    "stations.*.upc_error": 0.5,
}


@pytest.mark.parametrize("end", ["sender", "receiver"])
def test_each_figure_of_a_kit_has_the_traits_that_it_declares(end):
    network = linkwright.load("example:demo", EVERY_TERM).network
    carrier = network.carriers["outbound"]
    links, row = Links(channels_of(network)["ku"], [(carrier, carrier.links[0])]), np.zeros(1, int)
    cases = Cases(row, links.sender(row, 2.4, 0.65, 3.0), links.receiver(row, 1.8, 0.65, 60.0))

    def share(changed):
        return least_share(links, changed, np.array([1e6]), np.array([0.4])).item()

    for name, traits in traits_of(type(getattr(cases, end))).items():
        raised = replace(getattr(cases, end), **{name: getattr(getattr(cases, end), name) * 1.05 + 1e-30})
        change = share(replace(cases, **{end: raised})) / share(cases) - 1
        if traits.enters in ("ceiling", "report"):
            assert change == 0, name
        elif traits.better != "neither":
            assert change * (1 if traits.better == "lower" else -1) >= -1e-9, name


def test_a_figure_with_no_traits_is_refused_as_it_is_defined():
    with pytest.raises(TypeError, match="no traits"):
        with_traits(make_dataclass("End", ["gain_dbi"]))
    with pytest.raises(TypeError, match="better must be"):
        with_traits(make_dataclass("End", [("gain_dbi", float, figure("more", "noise", "one way"))]))


def test_kits_share_a_table_only_where_they_need_the_same_power():
    open_hub = {"stations.hub.dish": ["2.4 m", "4.5 m"], "stations.remote.dish": ["1.2 m", "1.8 m"]}
    network = linkwright.load("example:demo", open_hub | {"carriers.*.availability": None}).network

    def inbound():
        each = (
            each
            for station_class in Decomposition(network).classes
            for each in station_class.dedicated_carriers
        )
        return next(dedicated for dedicated in each if dedicated.carriers[0].name == "inbound").tables[0]

    used = inbound()
    for chain in range(used.receiver.averaging.shape[1]):
        reused, fresh = (table.required(None, (chain,)).shares.share for table in (used, inbound()))
        assert (reused == fresh).all()


@pytest.fixture
def by_duals(monkeypatch):
    """A single link is then searched as a network is, with HiGHS."""
    monkeypatch.setattr("linkwright.synth.bounds.one_link._MOST_CHOICES", 0)


def test_a_design_that_beats_the_bound_is_a_fault(monkeypatch, by_duals):
    solve = Model.solve

    def too_hopeful(self, *arguments):
        found = solve(self, *arguments)
        return Outcome(found.bound * 1.0001, found.assignment, found.finished)

    monkeypatch.setattr(Model, "solve", too_hopeful)
    with pytest.raises(DesignFault, match="beats the proven bound"):
        linkwright.design(linkwright.load("example:demo", {"practice": "ideal"}))


def with_failing_solver(monkeypatch, *, whole_numbers):
    status, failed = highspy.Highs.getModelStatus, []

    def failing(solver):
        if bool(len(solver.getLp().integrality_)) != whole_numbers:
            return status(solver)
        failed.append(solver)
        return highspy.HighsModelStatus.kSolveError

    monkeypatch.setattr(highspy.Highs, "getModelStatus", failing)
    return failed


def test_an_error_in_a_mixed_integer_solve_ends_the_run_at_once(monkeypatch, by_duals):
    failed = with_failing_solver(monkeypatch, whole_numbers=True)
    run = CliRunner().invoke(commands, ["design", "example:demo"])
    assert (run.exit_code, run.stdout, len(failed)) == (3, "", 1)
    assert "HiGHS could not solve a mixed-integer model" in run.stderr


def test_an_error_in_the_prices_is_reported_and_changes_no_answer(monkeypatch, by_duals):
    problem, designs = enumerated("link", 1)
    with_failing_solver(monkeypatch, whole_numbers=False)
    (point,) = linkwright.compare([problem]).points
    assert point.result.cost.total == approx(min(each.value("cost") for each in designs))
    assert any(text.startswith("HiGHS failed on") for text in point.result.warnings)


def test_the_p_median_bound_is_the_same_in_any_currency():
    costs = np.random.default_rng(5).lognormal(0, 1, (20, 9))
    costs[::3, :4] = np.inf
    bounds = [
        p_median.Standardiser(2).solve(costs[:, :, None] * unit, np.zeros((1, 9, 20)), 2).bound[0] / unit
        for unit in (2.0**-20, 1, 2.0**30)
    ]
    assert bounds == approx([bounds[1]] * 3)
