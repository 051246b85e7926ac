"""How HiGHS is asked, on small covering problems."""

import math
import multiprocessing
import os
from itertools import combinations, product

import numpy as np
import pytest

from linkwright.models.maths.cores import core_count
from linkwright.synth.milp.matrix import Matrix, end_solver_threads


def covering(seed, count, rows):
    dice = np.random.default_rng(seed)
    sizes, costs = dice.uniform(1, 2, (rows, count)), dice.uniform(100, 200, count)
    matrix = Matrix()
    columns = matrix.columns("pick", count)
    matrix.add(matrix.rows("covers", rows, math.inf, 0.75 * count)[:, None], columns, sizes)
    matrix.add_cost(columns, costs)
    return matrix, sizes, costs


@pytest.mark.parametrize("seed", range(5))
def test_a_solve_that_stops_at_a_cutoff_has_a_true_bound(seed):
    matrix, sizes, costs = covering(seed, 12, 2)
    picks = np.array(list(product((0, 1), repeat=12)))
    least = (picks @ costs)[(picks @ sizes.T >= 9).all(axis=1)].min()
    above = matrix.solve(0.0, 60, 10**6, lambda bound: bound >= 1.0001 * least)
    assert (above.bound, above.values @ costs) == pytest.approx((least, least))
    below = matrix.solve(0.0, 60, 10**6, lambda bound: bound >= 0.9 * least)
    assert 0.9 * least <= below.bound <= least * (1 + 1e-9)


@pytest.mark.skipif(
    not hasattr(os, "sched_setaffinity") or core_count() < 2, reason="needs a choice of cores"
)
def test_a_solve_takes_the_same_steps_on_one_core_as_on_all():
    matrix, allowed = covering(0, 60, 8)[0], os.sched_getaffinity(0)

    def on(cores):
        os.sched_setaffinity(0, cores)
        end_solver_threads()
        solved = matrix.solve(0.0, 600, 300, lambda _: False)
        return solved.bound, solved.nodes, solved.values.tolist()

    try:
        assert on({min(allowed)}) == on(allowed)
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs a fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_script_may_fork_after_a_solve():
    """HiGHS hands the symmetries of a model to a thread, and a fork would wait for that one for ever."""
    matrix, triples = Matrix(), np.array(list(combinations(range(7), 3)))
    columns = matrix.columns("pick", len(triples))
    pairs = matrix.rows("covers", 21, math.inf, 2)
    for row, pair in zip(pairs, combinations(range(7), 2), strict=True):
        matrix.add(row, columns[np.isin(triples, pair).sum(axis=1) == 2], 1.0)
    matrix.add_cost(columns, np.ones(len(columns)))

    def solve():
        assert matrix.solve(0.0, 600, 300, lambda _: False).values.sum() == pytest.approx(14)

    solve()
    fork = multiprocessing.get_context("fork").Process(target=solve)
    fork.start()
    fork.join(60)
    fork.kill()
    assert fork.exitcode == 0
