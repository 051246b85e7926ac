"""The spans of a TDMA pool's widest burst, by hand."""

import numpy as np

from linkwright.synth.formulation.node import Node
from linkwright.synth.knapsack.bursts import bursts_by_modcod, bursts_within

WIDTH, POWER = ("allocated", "pool"), ("share", "pool")
STATION = np.array([0, 0, 0, 1, 1])
BURSTS = {WIDTH: np.array([100.0, 200, 300, 200, 300]), POWER: np.array([9.0, 5, 3, 8, 4])}


def floors(node, apart):
    found = bursts_within(node, BURSTS, STATION, apart=apart)
    return found.floors[WIDTH].tolist(), found.floors[POWER].tolist(), found.usable.sum(axis=1).tolist()


def test_each_width_that_every_site_can_keep_within_has_the_power_of_the_hardest():
    assert floors(Node({}, {}), apart=True) == ([200, 300], [8, 4], [3, 5])


def test_one_span_of_all_widths_has_the_least_of_each():
    assert floors(Node({}, {}), apart=False) == ([200], [4], [5])


def test_no_floor_is_below_the_nodes_own():
    node = Node({}, {WIDTH: (250.0, np.inf), POWER: (6.0, np.inf)})
    assert floors(node, apart=True) == ([250, 300], [8, 6], [3, 5])


def test_a_shared_modcod_is_one_that_every_site_has():
    found = bursts_by_modcod(Node({}, {}), BURSTS, STATION, np.array([7, 4, 1, 4, 1]))
    assert (found.floors[WIDTH].tolist(), found.floors[POWER].tolist()) == ([300, 200], [4, 8])
    assert found.usable.tolist() == [[0, 0, 1, 0, 1], [0, 1, 0, 1, 0]]
