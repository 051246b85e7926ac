"""Processes on this machine's cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

from linkwright.models.maths.cores import core_count

Answer = TypeVar("Answer")

LOOK_UP_EVERY_S = 0.05  # from waiting, for a Ctrl-C
_MOST_WORKERS_ON_WINDOWS = 61


def _start_worker() -> None:
    """Ctrl-C is for the parent to handle, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def local_executor(tasks: int) -> Iterator[Executor]:
    """A pool of processes on this machine's cores; one thread inside a daemon, which may have no children."""
    cores = min(core_count(), _MOST_WORKERS_ON_WINDOWS) if sys.platform == "win32" else core_count()
    if multiprocessing.current_process().daemon:  # which may have no children
        with ThreadPoolExecutor(1) as threads:
            yield threads
        return
    # A fork has the modules and maps already.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(max(min(cores, tasks), 1), context, _start_worker) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def in_a_fork(work: Callable[[], Answer], is_stopped: Callable[[], bool]) -> Iterator[Callable[[], Answer]]:
    """Gives what waits for the answer. It starts no thread, as a pool would, so more forks may follow."""
    context = multiprocessing.get_context("fork")
    answers, sender = context.Pipe(duplex=False)

    def send() -> None:
        _start_worker()
        with suppress(Exception):
            sender.send(work())

    def wait() -> Answer:
        """Work that failed there is done again here, so that its error, or a stop, is met as usual."""
        with suppress(EOFError, OSError):
            while not is_stopped():
                if answers.poll(LOOK_UP_EVERY_S):
                    answer: Answer = answers.recv()
                    return answer
        return work()

    fork = context.Process(target=send, daemon=True)
    with answers:
        with sender, suppress(OSError):  # there may be no memory for a fork
            fork.start()
        try:
            yield wait
        finally:
            if fork.pid is not None:
                fork.terminate()
                fork.join()
