"""A worker process: it takes jobs on stdin, and answers on what was its stdout."""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import IO, Any

from linkwright.commands.process import tune_memory
from linkwright.problems.values.errors import InputError
from linkwright.synth.results.errors import DesignFault


class Line:
    """A job's link to the server. A job that is halted ends early; one that is dropped need not answer."""

    def __init__(self, ticket: int, outbox: IO[bytes]) -> None:
        self.ticket, self._outbox = ticket, outbox
        self.halted = self.dropped = False
        self._on_halt: Callable[[], None] = lambda: None

    def post(self, kind: str, payload: Any) -> None:
        self._outbox.write(pickle.dumps((self.ticket, kind, payload)))
        self._outbox.flush()

    def when_halted(self, act: Callable[[], None]) -> None:
        self._on_halt = act
        if self.halted:
            act()

    def halt(self, *, drop: bool) -> None:
        self.halted, self.dropped = True, self.dropped or drop
        self._on_halt()


def _listen(outbox: IO[bytes], jobs: "queue.SimpleQueue[tuple[Line, str, dict[str, Any]]]") -> None:
    line = None
    try:
        while True:
            order, ticket, *job = pickle.load(sys.stdin.buffer)
            if order == "run":
                line = Line(ticket, outbox)
                jobs.put((line, job[0], job[1]))
            elif line is not None and line.ticket == ticket:
                line.halt(drop=order == "drop")
    finally:
        os._exit(0)  # the server has gone, however it ended


def _run(line: Line, name: str, arguments: dict[str, Any]) -> None:
    module, _, function = name.rpartition(".")
    try:
        line.post("done", getattr(import_module(f"{__package__}.{module}"), function)(line, **arguments))
    except InputError as error:
        line.post("refused", error.mistakes)
    except BrokenPipeError:
        os._exit(0)
    except Exception as error:
        traceback.print_exc()
        what = str(error) if isinstance(error, DesignFault) else f"{type(error).__name__}: {error}."
        line.post("failed", f"{what} This is a fault in Linkwright. Please report it.")


def main() -> None:
    """The arguments name modules to import at once, so that the first job finds them warm."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_memory()
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that a library prints is taken for an answer
    jobs: queue.SimpleQueue[tuple[Line, str, dict[str, Any]]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(outbox, jobs), daemon=True).start()
    for module in sys.argv[1:]:
        import_module(f"{__package__}.{module}")
    Line(-1, outbox).post("warm", None)
    while True:
        _run(*jobs.get())
