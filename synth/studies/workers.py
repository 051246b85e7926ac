"""A Dask cluster for a sweep's points, and what it means when the workers of any pool are lost."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
)
from contextlib import contextmanager
from typing import Any

from linkwright.problems.values.errors import InputError

_CONNECT_S = 10
_WAIT_FOR_A_WORKER_S = 30.0  # long enough for a nanny to start another


class WorkersLost(Exception):
    """The message says what was lost, as in "lost a worker"."""


def loss_behind(error: BaseException) -> WorkersLost | None:
    """None where the error is the work's own, and not that of the machines that do it."""
    if isinstance(error, WorkersLost):
        return error
    of_dask = type(error).__module__.partition(".")[0] == "distributed"
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
        return WorkersLost("lost a worker")
    if of_dask or isinstance(error, CancelledError | ConnectionError):
        return WorkersLost("lost its scheduler")
    return None


class Cluster(Executor):
    """Dask waits for ever on a cluster that has lost all its workers, so the sweep asks how it is."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._last_had_workers_s: float | None = None

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        if self._client.status != "running":
            raise WorkersLost("lost its scheduler")
        return self._executor.submit(work, *arguments, **named)

    def has_workers(self) -> bool:
        """A cluster that has had none yet may be starting them. Raises `WorkersLost` if they are gone."""
        try:
            client = self._client
            asked = client.status == "running"
            workers = client.sync(client.nthreads, callback_timeout=_CONNECT_S) if asked else None
        except (OSError, RuntimeError, AttributeError, CancelledError):
            workers = None
        if workers is None:
            raise WorkersLost("lost its scheduler")
        if workers:
            self._last_had_workers_s = time.monotonic()
        elif self._last_had_workers_s and time.monotonic() - self._last_had_workers_s > _WAIT_FOR_A_WORKER_S:
            raise WorkersLost("lost all its workers")
        return bool(workers)


@contextmanager
def dask_executor(address: str | None) -> Iterator[Executor | None]:
    """An executor on the scheduler at `address`, or None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler: Dask is not installed. Run: pip install '.[dask]'") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}. Start one, or check the address "
            f"({str(error).strip()[:200]})."
        ) from None
    # Dask logs a lost connection with tracebacks, where the sweep says it in a line.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with client:
            yield Cluster(client)
    finally:
        log.setLevel(level)
