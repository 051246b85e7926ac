"""At most so many different kits across a group: the p-median problem, bounded, and solved by swaps.

Here an option is a kit with an HPA. The bound relaxes "one option for each station" with a multiplier for
each, and holds for any multipliers. Several problems that differ only in a charge on the kits are worked at
once, since numpy's calls cost more than its arithmetic.
"""

from dataclasses import dataclass

import numpy as np

from linkwright.models.maths.arrays import Array, Indices

_NEW_OPTIONS, _WORKING_OPTIONS = 8, 64
_STEPS, _ROUNDS_FROM_SCRATCH = 6, 3
_KEPT = 64
_CLOSED = 1e-9


@dataclass(frozen=True)
class Standard:
    """Each array has a row for each problem. Amounts are over what the stations' own best options cost."""

    alone: Array  # what those cost, in all
    bound: Array
    opened: Indices  # the best set of options that was found, beside those that must be in use
    multipliers: Array
    forced: Array  # for each option, what the bound rises by if it must be in the set


def _capped(reduced_cost: Array) -> Array:
    """An unserved station outweighs all else."""
    most = reduced_cost.max(initial=0.0, where=reduced_cost < np.inf) or 1.0
    return np.minimum(reduced_cost, 2 * reduced_cost.shape[-1] * most)


def _by_swaps(reduced_cost: Array, opened: Indices) -> tuple[Indices, Array]:
    """A set that no one swap improves, and its total. `reduced_cost` is [problem, option, station]."""
    problems, most = np.arange(len(opened)), opened.shape[1]
    opened, unchanged, place = opened.copy(), 0, 0
    paid = reduced_cost[problems[:, None], opened]
    total = paid.min(axis=1).sum(axis=1)
    while unchanged < most:
        paid[:, place] = np.inf
        totals = np.minimum(reduced_cost, paid.min(axis=1, keepdims=True)) @ np.ones(paid.shape[2])
        opened[:, place] = best = totals.argmin(axis=1)
        paid[:, place], last, total = reduced_cost[problems, best], total, totals[problems, best]
        unchanged = 1 if (total < last * (1 - 1e-12)).any() else unchanged + 1
        place = (place + 1) % most
    return opened, total


def choices(costs: Array, opened: Indices, in_use: tuple[int, ...] = ()) -> Indices:
    """Each station's option, from a set improved by swaps. One that it leaves unserved keeps its own best."""
    own_best = costs.argmin(axis=1)
    if len({*own_best.tolist(), *in_use}) <= len(opened) + len(in_use):
        return own_best
    reduced_cost = _capped(np.ascontiguousarray((costs - costs.min(axis=1, keepdims=True)).T))
    given = np.array(in_use, np.intp)
    if len(opened):
        at_most = reduced_cost[given].min(axis=0, initial=np.inf)
        opened = _by_swaps(np.minimum(reduced_cost, at_most)[None], opened[None])[0][0]
    opened = np.r_[given, opened]
    chosen = opened[reduced_cost[opened].argmin(axis=0)]
    return np.where(costs[np.arange(len(costs)), chosen] < np.inf, chosen, own_best)


def _gains(reduced_cost: Array, multipliers: Array) -> Array:
    """What each option saves the stations that would take it, below zero."""
    return (
        np.minimum(reduced_cost, multipliers[:, None]) @ np.ones(multipliers.shape[1])
        - multipliers.sum(axis=1)[:, None]
    )


def _raised(reduced_cost: Array, multipliers: Array, known: Array, most: int) -> Array:
    """Better multipliers, by subgradient steps toward the totals that are `known` to be reachable."""
    problems, ones = np.arange(len(known))[:, None], np.ones(multipliers.shape[1])
    best, reached, pace = multipliers, np.full(len(known), -np.inf), np.ones(len(known))
    for _ in range(_STEPS):
        gains = _gains(reduced_cost, multipliers)
        opened = gains.argpartition(most - 1, axis=1)[:, :most]
        bound = multipliers @ ones + gains[problems, opened].sum(axis=1)
        better = bound > reached
        best, reached = np.where(better[:, None], multipliers, best), np.maximum(bound, reached)
        if (known - reached <= _CLOSED * known).all():
            break
        pace = np.where(better, pace, 0.85 * pace)
        slope = 1.0 - (reduced_cost[problems, opened] < multipliers[:, None]).sum(axis=1)
        step = pace * np.maximum(known - bound, 0) / np.maximum(slope**2 @ ones, 1)
        multipliers = np.maximum(multipliers + step[:, None] * slope, 0)
    return best


def by_option(reduced_cost: Array, most: int) -> tuple[Array, Array]:
    """A bound on every set of `most` options, as a base and a gain for each of them.

    `reduced_cost` is [problem, option, station].
    """
    capped = _capped(reduced_cost)
    opened, known = _by_swaps(capped, np.zeros((len(capped), most), np.intp))
    multipliers = capped[np.arange(len(capped))[:, None], opened].min(axis=1)
    for _ in range(_ROUNDS_FROM_SCRATCH):
        multipliers = _raised(capped, multipliers, known, most)
    return multipliers.sum(axis=1), _gains(capped, multipliers)


class Standardiser:
    """For one group. Each problem starts from the likest of the last ones."""

    def __init__(self, most: int) -> None:
        self.most = most
        self._working = np.zeros(0, np.intp)  # the options that have mattered, the latest first
        # By how many options are open to choice: what marks each problem, its multipliers and its set.
        self._past: dict[int, list[np.ndarray]] = {}

    def solve(self, costs: Array, charges: Array, rounds: int, in_use: tuple[int, ...] = ()) -> Standard:
        """`costs` is [station, kit, HPA], and `charges` [problem, kit, station]. All can be served.

        The options `in_use` count against the limit, and no station pays more than it would for one of them.
        """
        stations, _, hpas = costs.shape
        costs = np.ascontiguousarray(costs.reshape(stations, -1).T)
        by_kit = costs.reshape(-1, hpas, stations).min(axis=1)
        best = (by_kit + charges).min(axis=1)
        charges, alone, given = charges - best[:, None], best.sum(axis=1), np.array(in_use, np.intp)
        most = min(self.most, len(costs)) - len(given)
        at_most = np.maximum(costs[given] + charges[:, given // hpas], 0).min(axis=1, initial=np.inf)

        def reduced(options: Indices) -> Array:
            paid = np.maximum(costs[options] + charges[:, options // hpas], 0)
            return np.minimum(paid, at_most[:, None], out=paid) if in_use else paid

        if most == 0:
            forced = np.full((len(best), len(costs)), np.inf)
            forced[:, given] = 0.0
            return Standard(alone, at_most.sum(axis=1), np.zeros((len(best), 0), np.intp), at_most, forced)
        if most == 1:
            totals = reduced(np.arange(len(costs))).sum(axis=2)
            least = totals.min(axis=1, keepdims=True)
            forced = totals - np.where(least < np.inf, least, 0.0)
            forced[:, given] = 0.0
            return Standard(alone, least[:, 0], totals.argmin(axis=1)[:, None], at_most, forced)

        marks, past = (best - by_kit.min(axis=0)).sum(axis=1), self._past.get(most)
        if not past:
            opened, _ = _by_swaps(
                _capped(reduced(np.arange(len(costs)))), np.zeros((len(best), most), np.intp)
            )
            multipliers = _capped(reduced(opened.ravel())).min(axis=1)
            rounds += 2
        else:
            likest = np.abs(marks[:, None] - past[0]).argmin(axis=1)
            multipliers, opened = past[1][likest], past[2][likest]
        multipliers = np.minimum(multipliers, at_most)
        least_charge = np.repeat(charges.min(axis=0), hpas, axis=0)

        def weighed(trial: Array) -> tuple[Array, Array]:
            """The bound, from every option."""
            gains = np.zeros((len(best), len(costs)))
            live = np.flatnonzero((costs + least_charge < trial.max(axis=0)).any(axis=1))
            gains[:, live] = _gains(reduced(live), trial)
            first = gains.argpartition(min(_NEW_OPTIONS, len(costs) - 1), axis=1)[:, :_NEW_OPTIONS]
            self._keep(first.ravel())
            return trial.sum(axis=1) + np.partition(gains, most - 1, axis=1)[:, :most].sum(axis=1), gains

        bound, gains = weighed(multipliers)
        for _ in range(rounds):
            working = np.union1d(self._working, np.append(opened, np.arange(most)))
            few = _capped(reduced(working))
            places, known = _by_swaps(few, np.searchsorted(working, opened))
            opened = working[places]
            if (known - bound <= _CLOSED * known).all():
                break
            trial = np.minimum(_raised(few, multipliers, known, most), at_most)
            new_bound, new_gains = weighed(trial)
            better = (new_bound > bound)[:, None]
            multipliers, gains = np.where(better, trial, multipliers), np.where(better, new_gains, gains)
            bound = np.maximum(bound, new_bound)
        self._keep(opened.ravel())
        latest = zip((marks, multipliers, opened), past or (marks, multipliers, opened), strict=True)
        self._past[most] = [np.concatenate(each)[:_KEPT] for each in latest]
        useful = (bound > 0)[:, None]
        forced = np.maximum(gains - np.partition(gains, most - 1, axis=1)[:, most - 1 : most], 0)
        forced[:, given] = 0.0
        return Standard(alone, np.maximum(bound, 0), opened, multipliers * useful, forced * useful)

    def _keep(self, options: Indices) -> None:
        self._working = np.array(
            [*dict.fromkeys([*options.tolist(), *self._working.tolist()])][:_WORKING_OPTIONS]
        )
