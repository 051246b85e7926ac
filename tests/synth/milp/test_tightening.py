"""Tightening keeps every design below the cutoff, by enumeration of small leases."""

import math
from itertools import product

import numpy as np
import pytest

from linkwright.synth.milp.matrix import Matrix
from linkwright.synth.milp.tightening import _Relaxation, tighten

SITES, CHOICES, STEP, STEP_COST, OFFSET = 5, 4, 0.05, 300.0, 2000.0


def lease(seed):
    """Each site takes one choice, and whole steps cover both the bandwidth and the power that they take."""
    dice = np.random.default_rng(seed)
    widths = dice.uniform(0.1, 0.3, (SITES, CHOICES))
    takes = np.array([widths, dice.uniform(0.03, 0.05, widths.shape) / widths])
    takes = np.round(takes, 2) if seed % 2 else takes  # so that some fill a step exactly
    prices = dice.choice([500.0, 500.0, 620.0, 900.0], widths.shape)
    matrix = Matrix()
    picks, steps = matrix.columns("pick", widths.size), matrix.columns("steps", 1, 0, math.inf)
    matrix.add(matrix.rows("one", SITES, 1, 1).repeat(CHOICES), picks, 1.0)
    covers = matrix.rows("covers", 2, 0.0)
    matrix.add(covers[:, None], picks, takes.reshape(2, -1))
    matrix.add(covers, steps, -STEP)
    matrix.add_cost(np.r_[picks, steps], np.r_[prices.ravel(), STEP_COST])
    matrix.offset = OFFSET

    chosen = np.eye(CHOICES)[list(product(range(CHOICES), repeat=SITES))].reshape(-1, widths.size)
    fewest = np.ceil((chosen @ takes.reshape(2, -1).T).max(axis=1) / STEP - 1e-9)
    designs = np.concatenate([np.c_[chosen, fewest + spare] for spare in range(3)])
    return matrix, (picks, steps, covers), designs, OFFSET + designs @ np.r_[prices.ravel(), STEP_COST]


def assert_keeps_every_design(seed, above_least):
    matrix, parts, designs, values = lease(seed)
    cutoff = values.min() + above_least
    assert tighten(matrix, cutoff, *parts)
    low, high = matrix.spans().T
    kept = ((designs >= low) & (designs <= high)).all(axis=1)
    assert kept[values < cutoff].all()


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("above_least", [1e-3, 130, 450, math.inf])
def test_every_design_below_the_cutoff_is_kept(seed, above_least):
    assert_keeps_every_design(seed, above_least)


@pytest.mark.parametrize("seed", range(20))
def test_so_it_is_whatever_duals_the_solver_gives(seed, monkeypatch):
    dice, true_duals = np.random.default_rng(seed), _Relaxation._duals

    def wrong(relaxed, costs):
        duals = true_duals(relaxed, costs)
        return duals * dice.normal(1, 0.1, len(duals)) + dice.normal(0, 1e-3, len(duals))

    monkeypatch.setattr(_Relaxation, "_duals", wrong)
    assert_keeps_every_design(seed, 1e-3)


def test_choices_are_dropped_and_some_leases_are_fixed_or_refuted():
    dropped = fixed = refuted = 0
    for seed in range(20):
        matrix, parts, _, values = lease(seed)
        tighten(matrix, values.min() + 1, *parts)
        spans = matrix.spans()
        dropped, fixed = dropped + (spans[:-1, 1] == 0).sum(), fixed + (spans[-1, 0] == spans[-1, 1])
        refuted += not tighten(lease(seed)[0], values.min() - 1, *parts)
    assert dropped > 100 and fixed and refuted
