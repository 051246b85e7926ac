"""The sets of kits that are left, against a sum over every set."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from linkwright.synth.bounds import p_median
from linkwright.synth.knapsack.cases import _least_of_sets, _with_sets
from linkwright.synth.knapsack.kit_sets import kinds_of, sets_below
from linkwright.synth.knapsack.room import TooManyCases


def charges_of(dice, rows, kinds, sites):
    """Each kind suits the sites that are near it, and cannot serve some."""
    kind, site = dice.random((rows, kinds, 1)), dice.random((rows, 1, sites))
    charges = 100 * np.abs(kind - site) + 5 * dice.random((rows, kinds, sites)) - 20
    charges[:, 1:][dice.random((rows, kinds - 1, sites)) < 0.15] = np.inf
    return charges


def every_total(charges, given, most):
    kinds = charges.shape[1]
    sets = [(*range(given), *each) for each in combinations(range(given, kinds), min(most, kinds) - given)]
    return sets, np.array([charges[:, list(each)].min(axis=1).sum(axis=1) for each in sets]).T


@pytest.mark.parametrize("few", [0, 10**9])
@pytest.mark.parametrize("seed", range(40))
def test_just_the_sets_below_the_amount_are_left(seed, few, monkeypatch):
    monkeypatch.setattr("linkwright.synth.knapsack.kit_sets._FEW_CHARGES", few)
    dice = np.random.default_rng(seed)
    count, most = dice.integers(2, 14), dice.integers(1, 5)
    given = dice.integers(min(most, count) + 1) * (seed % 2)
    charges = charges_of(dice, 3, count, 9)
    sets, totals = every_total(charges, given, most)
    amounts = totals.min(axis=1).clip(max=500) + dice.choice([-1e-6, 1e-6, 3, 30], 3)
    rows, found, own = sets_below(amounts, charges, kinds_of(np.arange(count), most, tuple(range(given))))
    left = {
        (row, tuple(sorted(each))): total for row, each, total in zip(rows, found.tolist(), own, strict=True)
    }
    assert len(left) == len(rows) and list(rows) == sorted(rows)
    below = zip(*np.nonzero(totals < amounts[:, None]), strict=True)
    assert left == approx({(row, sets[each]): totals[row, each] for row, each in below})


@pytest.mark.parametrize("seed", range(3))
def test_no_set_costs_less_than_the_base_with_its_gains(seed):
    charges = charges_of(np.random.default_rng(seed), 40, 12, 15)
    charges -= charges.min(axis=1, keepdims=True)
    (sets, totals), (base, gains) = every_total(charges, 0, 3), p_median.by_option(charges, 3)
    bounds = base[:, None] + gains[:, sets].sum(axis=2)
    assert (bounds <= totals + 1e-9).all()
    assert np.mean(bounds.min(axis=1) / totals.min(axis=1)) > 0.9


def test_sets_that_are_too_many_to_sum_are_bounded_first():
    charges, kinds = charges_of(np.random.default_rng(0), 8, 60, 30), kinds_of(np.arange(60), 3, ())
    _, totals = every_total(charges, 0, 3)
    amounts = totals.min(axis=1) + 20
    assert len(sets_below(amounts, charges, kinds)[0]) == (totals < amounts[:, None]).sum() > 8
    with pytest.raises(TooManyCases):
        sets_below(np.full(8, 1e9), charges, kinds)


@pytest.mark.parametrize("seed", range(5))
def test_cases_that_share_a_setting_each_get_the_sets_that_fit_their_own_room(seed):
    dice = np.random.default_rng(seed)
    by_kind = np.stack([charges_of(dice, 2, 6, 5) for _ in range(3)], axis=3)
    is_listed = (dice.random((6, 5)) < 0.8) | (np.arange(6) == 0)[:, None]
    by_kind[:, ~is_listed] = np.inf
    option = np.where(is_listed, is_listed.cumsum().reshape(6, 5) - 1, -1)
    room, setting, tightest = (
        dice.uniform(0, 80, (30, 3)),
        dice.integers(2, size=30),
        dice.integers(3, size=30),
    )
    charges, kinds = by_kind[:, is_listed], kinds_of(np.arange(6), 2, ())
    case, found = _with_sets(room, setting, tightest, charges, option, kinds)
    sets, totals = every_total(by_kind[setting, :, :, tightest], 0, 2)
    fitting = zip(*np.nonzero(totals < room[np.arange(30), tightest, None]), strict=True)
    assert len(case) > 30
    assert set(zip(case, map(frozenset, found), strict=True)) == {(n, frozenset(sets[m])) for n, m in fitting}
    least = by_kind[setting[case, None], found].min(axis=1)
    assert np.array_equal(_least_of_sets(charges, setting[case], option[found]), least)


def test_the_kinds_in_use_come_first_whether_or_not_they_are_listed():
    kinds = kinds_of(np.array([7, 3, 7, 9]), 3, (9, 5))
    assert (kinds.of_option.tolist(), kinds.count, kinds.given, kinds.more) == ([3, 2, 3, 0], 4, 2, 1)
