"""Networks in which most stations are hubs of the search."""

from itertools import permutations

import exhaustive
import pytest
from random_problems import BANDS, Maker, any_shape, in_the_field, mesh

import linkwright
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.formulation.node import whole_node, within_kit_limits
from linkwright.synth.formulation.objectives import COST
from linkwright.synth.results.errors import DesignFault
from linkwright.synth.search.minimise import Question, least_listed
from linkwright.synth.search.options import SolveOptions


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_enumeration(seed):
    exhaustive.assert_equal(mesh(seed))


@pytest.mark.parametrize("rate", ["512 kbit/s", "1024 kbit/s"])
def test_a_mesh_of_six_has_a_good_design_and_a_fair_bound_at_the_first_node(rate):
    stations = {name: {"latitude": 2 * n - 5, "longitude": 100 + 5 * n} for n, name in enumerate("abcdef")}
    carriers = {a + b: {"from": a, "to": b, "rate": rate} for a, b in permutations(stations, 2)}
    transponder = BANDS["Ku"] | {"bandwidth": "36 MHz", "sfd": -92, "lease": "1200 USD/MHz/month"}
    satellite = {"longitude": 113, "transponders": {"t": transponder}}
    problem = linkwright.load({"satellite": satellite, "stations": stations, "carriers": carriers})
    found = least_listed(problem.network, Question(COST, {}, most_nodes=1), SolveOptions())
    assert 0.96 * found.value < found.bound <= found.value


def bursts_to_many(seed):
    """TDMA to several receivers. A lone sender is then a hub of the search, and so is any under ACM."""
    make = Maker(seed)
    stations = {name: make.place() | make.kit(2, sends=False) for name in "ab"}
    senders = make.kit(2, sends=True)
    carrier = make.carrier("senders", ["a", "b"], 2, (0.25, 1)) | {"contention": make.dice.choice([2, 8])}
    if seed % 2:
        stations["senders"] = senders | make.place() | {"count": 3}
    else:
        stations["senders"] = senders | {"sites": [{"name": name, **make.place()} for name in "xy"]}
    carrier |= make.maybe(0.3 if seed % 2 else 0.8, acm=True)
    source = make.problem({"t": make.transponder()}, stations, {"bursts": carrier}, "cost")
    return in_the_field(source, seed) if seed % 3 == 0 else source


@pytest.mark.parametrize("seed", range(24))
def test_a_tdma_group_with_several_receivers_takes_its_largest_burst(seed):
    exhaustive.assert_equal(bursts_to_many(seed))


@pytest.mark.parametrize("seed", range(40))
def test_networks_of_any_shape(seed):
    exhaustive.assert_equal(any_shape(seed))


def with_a_hub_among_its_sites(seed):
    """One site of the group sends to the others, or all send under ACM, so not all can be remotes."""
    make = Maker(seed)
    sites = [{"name": name, **make.place()} for name in "xyz"[: 2 + seed % 2]]
    group = {"sites": sites, "dish": [f"{each} m" for each in make.dishes[1:]], "lnb": "50 K"}
    stations = {"group": group | {"kits": len(sites) - 1}, "a": make.place() | make.kit(1, sends=False)}
    carriers = {"in": make.carrier("group", ["a"], 2, (0.25, 1))}
    if seed % 4:
        carriers["across"] = make.carrier("group/x", ["group/y"], 2, (1, 2))
    else:
        stations["b"] = make.place() | make.kit(1, sends=False)
        carriers["in"] |= {"to": ["a", "b"], "acm": True}
    return make.problem({"t": make.transponder()}, stations, carriers, "cost")


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("milps_at_open_nodes", [False, True])
def test_a_limit_on_kits_holds_for_sites_that_are_hubs(seed, milps_at_open_nodes, monkeypatch):
    if milps_at_open_nodes:
        monkeypatch.setattr("linkwright.synth.search.tree._FRUITLESS_IN_A_MESH", 0)
    exhaustive.assert_equal(with_a_hub_among_its_sites(seed))


def test_only_the_kits_that_are_chosen_count_against_the_limit():
    decomposition = Decomposition(linkwright.load(with_a_hub_among_its_sites(0)).network)
    first, second = (("kit", hub) for hub in decomposition.hubs if hub.stations[0].group)
    node = whole_node(decomposition).with_set(first, (1,))
    assert within_kit_limits(node, decomposition)
    assert within_kit_limits(node.with_set(second, (1,)), decomposition)
    assert within_kit_limits(node.with_set(second, (0,)), decomposition) is None


def test_a_design_with_too_many_kits_is_never_shown(monkeypatch):
    monkeypatch.setattr("linkwright.synth.formulation.solutions._within_kit_limits", lambda *_: True)
    monkeypatch.setattr("linkwright.synth.search.tree.within_kit_limits", lambda node, _: node)
    with pytest.raises(DesignFault, match="over the limit on kits"):
        for seed in range(24):
            linkwright.compare([with_a_hub_among_its_sites(seed)])
