"""Settings of the whole process, which a command may make and a library may not."""

import gc

_LARGE_BLOCK_BYTES = 30 * 2**20  # glibc heeds none above 32 MiB


def tune_memory() -> None:
    """For a search, which makes and drops many objects and arrays."""
    gc.set_threshold(100_000)
    # Once it has freed so large a block, glibc keeps smaller ones for reuse, and no page is fetched twice.
    bytes(_LARGE_BLOCK_BYTES)
