"""The array types of the models, and decibels.

A formula takes `Floats`. It returns `Array` if numpy makes the result, which has no axes where every argument
is a float, and `Floats` if plain arithmetic does. Whatever is indexed or reduced is an `Array`.
"""

from collections.abc import Iterable
from itertools import pairwise
from types import EllipsisType
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Floats: TypeAlias = float | Array  # arguments of this type broadcast against each other
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

_AxisIndex: TypeAlias = int | slice | list[int] | Indices | Flags | EllipsisType | None
Index: TypeAlias = _AxisIndex | tuple[_AxisIndex, ...]  # whatever may stand in an array's brackets

Record = TypeVar("Record")
Entry = TypeVar("Entry", bound=np.generic)

_NEPERS_PER_DB = np.log(10) / 10


def to_db(ratio: Floats) -> Array:
    """Of a power ratio. Zero gives minus infinity, with no warning."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


def from_db(level_db: Floats) -> Array:
    """As a power ratio."""
    return np.exp(_NEPERS_PER_DB * level_db)


def column(values: Iterable[float | None]) -> Array:
    """NaN stands for what is not stated."""
    return np.array([np.nan if value is None else value for value in values], dtype=float)


def stated_or(stated: Floats, derived: Floats) -> Array:
    """`derived` wherever `stated` is NaN."""
    return np.where(np.isnan(stated), derived, stated)


def ratio_below(level_db: Floats) -> Array:
    """The power of an interferer so many dB below the carrier; none where no figure is stated."""
    return from_db(-stated_or(level_db, np.inf))


def firsts(groups: Indices) -> Indices:
    """Where each run of one number starts. None is below zero."""
    return np.flatnonzero(np.diff(groups, prepend=-1))


def least_by(rows: Array, group: Indices, groups: int) -> Array:
    """The least of each group's rows, and infinite where it has none. `group` is in order."""
    least, first = np.full((groups, rows.shape[1]), np.inf), firsts(group)
    least[group[first]] = np.minimum.reduceat(rows, first)
    return least


def least_so_far(values: Array) -> None:
    """In place, along the first axis, where `np.minimum.accumulate` is several times slower."""
    for last, this in pairwise(values):
        np.minimum(last, this, out=this)


def rows_of(values: NDArray[Entry], rows: Index) -> NDArray[Entry]:
    """An array with one row stands for all rows."""
    return values if len(values) == 1 else values[rows]


def take_rows(record: Record, rows: Index) -> Record:
    """`rows_of` every array of a dataclass."""
    return type(record)(*(rows_of(each, rows) for each in vars(record).values()))


def take(record: Record, index: Index) -> Record:
    """Index every array of a dataclass alike."""
    return type(record)(*(values[index] for values in vars(record).values()))
