"""A site that is a hub of the search, in a group with a limit on kits."""

import exhaustive
import pytest
from ordinary import write_star_with
from random_problems import star_with_a_hop

import linkwright
from linkwright.synth.candidates.decomposition import Decomposition
from linkwright.synth.formulation.node import whole_node, within_kit_limits
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.options import SolveOptions

HOP = "a carrier between two sites"


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_the_best(seed, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.tree.SMALL_NETWORK_STATIONS", 8 * (seed % 3 == 0))
    monkeypatch.setattr("linkwright.synth.search.branching._OPTION_YIELD", 1e6)
    exhaustive.assert_equal(star_with_a_hop(seed))


def test_its_kit_is_in_use_once_its_hpa_is_chosen_too():
    decomposition = Decomposition(linkwright.load(star_with_a_hop(0), {"stations.remotes.kits": 2}).network)
    (site,) = (each for each in decomposition.hubs if each.stations[0].group)
    kits = next(each.kits for each in decomposition.classes if not each.is_hub)

    def in_use(node):
        found = within_kit_limits(node, decomposition)
        return found and found.options("in use", "remotes")

    node = whole_node(decomposition).with_set(("kit", site), (1,))
    assert in_use(node) == ()
    (option,) = in_use(node := node.with_set(("hpa", site), (2,)))
    assert kits.with_hpa(*divmod(option, len(kits.hpas))) == site.kits.with_hpa(1, 2)
    assert in_use(node.with_set(("in use", "remotes"), (0, option))) == (0, option)
    assert in_use(node.with_set(("in use", "remotes"), (0, 1))) is None


def test_a_star_of_one_kit_gets_a_design(tmp_path):
    problem = linkwright.load(write_star_with(HOP, tmp_path, 3002))
    assert optimise(problem.network, problem.goal, SolveOptions(1e-3, most_work=1000)).design is not None


def test_a_hub_that_hears_one_site_apart_has_its_kits_halved_as_in_any_star(tmp_path):
    problem = linkwright.load(write_star_with(HOP, tmp_path, 3028))
    assert optimise(problem.network, problem.goal, SolveOptions(1e-3, most_work=800)).gap <= 1e-3
