"""Runs commands, and prints each one's row of a table."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Run:
    seconds: float
    mebibytes: float
    output: str


def run_once(command: list[str], status: int | None = 0) -> Run:
    """With no `status`, a design and a proof that there is none both do."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        # A small go-between, since a child's peak memory starts from its parent's.
        timer = [sys.executable, "-S", str(HERE / "timed.py"), *command]
        subprocess.run(timer, stdout=output, stderr=errors, env=environment, check=True)
        output.seek(0)
        errors.seek(0)
        *messages, figures = errors.read().splitlines()
        code, seconds, mebibytes = json.loads(figures)
        if code not in ((0, 1) if status is None else (status,)):
            sys.exit(f"{' '.join(command)} gave status {code}:\n" + "\n".join(messages))
        return Run(seconds, mebibytes, output.read())


def median_of(commands: list[list[str]], status: int = 0) -> Run:
    runs = [run_once(command, status) for command in commands]
    seconds = statistics.median(each.seconds for each in runs)
    return Run(seconds, max(each.mebibytes for each in runs), runs[-1].output)


def show(work: str, run: Run, against: Run, target: str = "", note: str = "") -> None:
    ratios = run.seconds / against.seconds, run.mebibytes / against.mebibytes
    figures = f"{run.seconds:.2f} | {run.mebibytes:.0f} | {ratios[0]:.2f} | {ratios[1]:.2f}"
    print(f"| {work} | {figures} | {target} | {note} |", flush=True)


def heading(against: str) -> None:
    print(f"\n| work | s | MiB | time ÷ {against} | memory ÷ it | target | |\n" + "| --- " * 7 + "|")


def show_time(work: str, seconds: float, against_s: float, target: str = "") -> None:
    print(f"| {work} | {seconds:.2f} | | {seconds / against_s:.2f} | | {target} | |", flush=True)


def in_process(tool: str, *arguments: object) -> dict[str, float]:
    """With the Python that `tool` is installed in."""
    command = [Path(tool).with_name("python"), HERE / "in_process.py", *arguments]
    return json.loads(run_once([str(each) for each in command]).output)
