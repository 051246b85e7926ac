"""Networks in which most stations are hubs of the search."""

from itertools import permutations

import exhaustive
import pytest
from random_problems import BANDS, mesh

import linkwright
from linkwright.synth.formulation.objectives import COST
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
