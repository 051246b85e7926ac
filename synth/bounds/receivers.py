"""What the receivers of a broadcast carrier pay in each of its cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices, least_so_far
from linkwright.models.maths.cores import BATCH_ENTRIES, on_each, slices
from linkwright.synth.bounds.cells import Cells
from linkwright.synth.candidates.decomposition import Reception
from linkwright.synth.candidates.required_power import RequiredPower
from linkwright.synth.formulation.broadcasts import ladders


@dataclass(frozen=True)
class Probes:
    """A few cases, each no worse for any kit than the cells that it stands for."""

    charges: Array  # [probe, kit, station]
    of_cell: Indices  # one past the last where none stands for it


def cheapest_within_reach(costs: Array, chain_of_kit: Indices, share: Array, cells: Cells) -> Array:
    """The sum, over the stations, of the cheapest kit that each cell's level serves.

    A station goes up its kits in order of cost, and pays each rise for as long as none so far is served.
    """

    def paid_by(some: slice) -> Array:
        return _cheapest_within_reach(costs[some], chain_of_kit, share[some], cells)

    return np.sum(
        on_each(paid_by, slices(len(costs), BATCH_ENTRIES // (costs.shape[1] * len(cells.rows)))), axis=0
    )


def _cheapest_within_reach(costs: Array, chain_of_kit: Indices, share: Array, cells: Cells) -> Array:
    order, rows = costs.argsort(axis=1).T, np.arange(len(costs))
    costs = costs[rows, order]
    rises = np.zeros_like(costs)
    np.subtract(costs[1:], costs[:-1], out=rises[:-1], where=costs[:-1] < np.inf)
    rises[-1] = np.inf
    count, width = len(cells.rows), cells.bounds.shape[1] + 1
    levels = share if count == share.shape[2] else share.take(cells.rows, axis=2)
    levels = levels.reshape(-1, count).take(rows * share.shape[1] + chain_of_kit[order], axis=0)
    least_so_far(levels)
    places = cells.columns_of(levels)
    places += width * np.arange(count)
    paid = np.bincount(places.ravel(), rises.repeat(count), count * width).reshape(count, width)
    return costs[0].sum() + paid[:, :0:-1].cumsum(axis=1)[:, ::-1]


def _rungs_within_reach(levels: Array, cells: Cells) -> Indices:
    """As [chain, column, station]: one more than the highest rung that each column's level may serve."""
    count, lowest = cells.bounds.shape[1], np.ascontiguousarray(levels.T[::-1])
    least_so_far(lowest)
    each = lowest[0].size
    places = cells.columns_of(lowest) * each + np.arange(each).reshape(lowest[0].shape)
    climbed = np.bincount(places.ravel(), minlength=(count + 1) * each).reshape(-1, *lowest[0].shape)[:count]
    for last, this in pairwise(climbed):
        this += last
    return np.ascontiguousarray(climbed.swapaxes(0, 1))


def _spread_over(values: np.ndarray, most: int) -> np.ndarray:
    """So many of the distinct values, evenly by rank, and with the highest."""
    distinct = np.unique(values)
    return distinct if len(distinct) <= most else distinct[np.arange(1, most + 1) * len(distinct) // most - 1]


def probes_by_level(
    shares: Sequence[tuple[Array, Indices]], cells: Cells, wanted: Flags, row: int, most: int
) -> Probes:
    """Levels at the MODCOD of one `row`. One stands for a cell if it serves every kit that the cell does.

    `shares` has each class's table, and its kits' places in it.
    """
    count, width = cells.bounds.shape[0], cells.bounds.shape[1] + 1
    needed = np.zeros((count, width))
    for share, _ in shares:
        levels = share.reshape(-1, share.shape[2]).T[cells.rows]
        places = cells.columns_of(levels) + width * np.arange(count)[:, None]
        np.maximum.at(needed.reshape(-1), places.ravel(), np.tile(levels[row], count))
    needed = np.maximum.accumulate(needed[:, :-1], axis=1)
    probed = _spread_over(needed[wanted], most)
    by_kit = np.concatenate([share[:, chains, cells.rows[row]] for share, chains in shares]).T
    return Probes(np.where(by_kit <= probed[:, None, None], 0.0, np.inf), np.searchsorted(probed, needed))


class Symbols:
    """What each kit takes of an adaptive carrier at each level, as [chain, column, station]."""

    def __init__(self, reception: Reception, table: RequiredPower, cells: Cells) -> None:
        found = [(_rungs_within_reach(levels, cells), baud) for levels, baud in ladders(reception, table)]
        bauds = [reception.demand[:, 0] * np.append(baud.max(), baud)[rungs] for rungs, baud in found]
        self._bauds = bauds[not reception.broadcast.carrier.rate_bit_s :]
        self._unserved = np.where(np.minimum(found[0][0], found[-1][0]) == 0, np.inf, 0.0)
        self.least_baud = self._bauds[0].min(axis=0).sum(axis=1)

    def charges(self, rates: Sequence[Array]) -> Array:
        """Of the symbols, at each column's rates. Infinite where the chain is not served."""
        charges = self._unserved.copy()
        for baud, rate in zip(self._bauds, rates, strict=False):
            charges += rate[:, None] * baud
        return charges


def cheapest_with_symbols(costs: Array, chain_of_kit: Indices, charges: Array) -> Array:
    """For each column, the sum over the stations of their best kits with those kits' symbols."""
    by_chain = np.full(charges.shape[::2], np.inf)
    np.minimum.at(by_chain, chain_of_kit, costs.T)
    return (charges + by_chain[:, None]).min(axis=0).sum(axis=1)[None]


def probes_by_symbols(charges: Sequence[tuple[Array, Indices]], wanted: Flags, most: int) -> Probes:
    """Runs of columns, in each of which a station's kit is charged as in the column that suits it best.

    `charges` has those of each class's symbols, and its kits' places in them.
    """
    columns = np.flatnonzero(wanted.any(axis=0))
    lasts = _spread_over(columns, most)
    of_column = np.searchsorted(lasts, np.arange(wanted.shape[1]))
    firsts = columns[np.searchsorted(of_column[columns], np.arange(len(lasts)))]
    of_column[np.arange(wanted.shape[1]) < np.append(firsts, 0)[of_column]] = len(lasts)
    runs = [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]
    by_kit = [np.array([each[:, run].min(axis=1) for run in runs])[:, chains] for each, chains in charges]
    return Probes(np.concatenate(by_kit, axis=2), of_column[None])
