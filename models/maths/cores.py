"""Work on many rows, in parts that fit the processor's cache, on as many cores as there are.

The parts do not depend on the number of cores, so neither does the answer.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from linkwright.models.maths.arrays import Array

Part = TypeVar("Part")
Found = TypeVar("Found")

BATCH_ENTRIES = 120_000  # of a table, which then stay in the cache
_MOST_THREADS = 4  # numpy's calls on one part are short, and more threads only wait for the interpreter
_LEAST_PARTS_FOR_A_THREAD = 2


def core_count() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def slices(rows: int, most: int) -> list[slice]:
    """Of nearly equal length, which is at most `most` and at least one."""
    count = -(-rows // max(most, 1))
    return [slice(number * rows // count, (number + 1) * rows // count) for number in range(count)]


def batches(table: Array) -> list[slice]:
    """Of its rows."""
    return slices(len(table), BATCH_ENTRIES * len(table) // table.size)


def on_each(work: Callable[[Part], Found], parts: Sequence[Part]) -> list[Found]:
    """In order. No thread outlasts the call, so that the process may fork afterwards."""
    threads = min(len(parts) // _LEAST_PARTS_FOR_A_THREAD, _MOST_THREADS)
    if threads < 2 or (threads := min(threads, core_count())) < 2:
        return [work(each) for each in parts]
    context = copy_context()  # holds numpy's settings for errors
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda part: context.copy().run(work, part), parts))
