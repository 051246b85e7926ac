"""Whole commands, timed side by side with `link-budget`. Run it with `make bench`.

Each figure is a ratio to something else in the same run. Times are medians, with bytecode compiled.
"""

import argparse
import os
import platform
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fade_curves
from edit_to_design import edit_to_design
from networks import Networks
from timing import HERE, Run, heading, in_process, median_of, run_once, show, show_time

PEER_ARGUMENTS = (
    "--sat-long -101 --eirp 52 --freq 12.45e9 --bw 24e6 --rx-dish-size 0.46 --lnb-noise-fig 0.6 "
    "--lnb-gain 40 --coax-length 110 --rx-noise-fig 10 --rx-long -82.43 --rx-lat 29.71"
)


def new_sites(dice: random.Random) -> list[str]:
    places = {"latitude": (-10, 18), "longitude": (96, 140)}
    return [
        f"--set=stations.{station}.{key}={dice.uniform(*span):.3f}"
        for station in ("hub", "remote")
        for key, span in places.items()
    ]


def fresh_install(folder: Path) -> str:
    source = shutil.copytree(
        HERE.parent, folder / "source", ignore=shutil.ignore_patterns(".*", "build", "__pycache__")
    )
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    subprocess.run([folder / "venv/bin/pip", "install", "--quiet", source], check=True, capture_output=True)
    return str(folder / "venv/bin/linkwright")


def single_links(tool: str, peer: list[str], repeats: int) -> Run:
    dice, demo = random.Random(time.time_ns()), [tool, "design", "example:demo"]
    first = run_once(demo)
    run_once(peer)
    baseline = median_of([peer] * repeats)
    show("`link-budget` 0.1.10, one downlink budget", baseline, baseline)
    show("the first `design` after install", first, baseline, "1")
    designs = {
        "`design`, two-way, new sites": [],
        "the same, both dishes open": ["--set=stations.hub.dish="],
        "the same, one-way": ["--set=carriers.inbound=", "--set=stations.hub.dish="],
    }
    for work, changes in designs.items():
        show(work, median_of([[*demo, *new_sites(dice), *changes] for _ in range(repeats)]), baseline, "0.5")
    show(
        "`budget` of the peer's case",
        median_of([[tool, "budget", str(HERE / "peer.yaml")]] * repeats),
        baseline,
        "0.25",
    )
    site = ["--latitude", "29.71", "--longitude", "-82.43", "--satellite", "-101"]
    show("`--help`", median_of([[tool, "--help"]] * repeats), baseline, "0.15")
    show("`point`", median_of([[tool, "point", *site]] * repeats), baseline, "0.15")
    refused = [*demo, "--set=stations.remote.efficiency=65"]
    show("a refused file", median_of([refused] * repeats, status=2), baseline, "0.15")
    return baseline


def workbench(tool: str, repeats: int, baseline: Run) -> None:
    times = edit_to_design(tool, repeats)
    for work, seconds, target in (
        ("the workbench, from an edit of the demo to its design", times.design_s, "0.2"),
        ("the same, on to its runners-up", times.reasons_s, ""),
        ("the demo again in a warm process, one figure changed", in_process(tool)["whole"], "0.1"),
    ):
        show_time(work, seconds, baseline.seconds, target)


def variants(tool: str, repeats: int) -> None:
    heading("the other's")
    for work, example, change, target in (
        ("the demo under `field`, against `ideal`", "demo", "practice=ideal", "1.5"),
        ("a paired link, against side by side", "paired-trunk", "carriers.west.paired_with=", "2"),
    ):
        command = [tool, "design", f"example:{example}"]
        show(work, median_of([command] * repeats), median_of([[*command, "--set", change]] * repeats), target)


def sweep(tool: str, repeats: int) -> None:
    heading("one `design`'s")
    for name, words, carrier, target in (
        ("choose-dish", "one-way", "feed", "10"),
        ("demo", "two-way", "outbound", "6"),
    ):
        one = median_of([[tool, "design", f"example:{name}"]] * repeats)
        vary = [
            f"--vary=carriers.{carrier}.rate=1:10:1 Mbit/s",
            "--vary=carriers.*.availability=99:99.9:0.1 %",
        ]
        show(f"100-point `sweep`, {words}", run_once([tool, "sweep", f"example:{name}", *vary]), one, target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="the link-budget command")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--largest", type=int, default=10_000, help="remotes in the largest star")
    parser.add_argument("--seed", type=int, default=12000, help="the first of the stars and meshes")
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    heading("the peer's")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["XDG_CACHE_HOME"] = str(folder / "cache")
        tool, peer = fresh_install(folder), [options.peer, *PEER_ARGUMENTS.split()]
        baseline = single_links(tool, peer, options.repeats)
        workbench(tool, options.repeats, baseline)
        networks = Networks(tool, folder, peer, baseline, options.seed)
        networks.ordinary()
        networks.with_extras()
        networks.large(options.largest)
        networks.good_designs()
        networks.maximised()
        networks.in_the_field()
        variants(tool, options.repeats)
        sweep(tool, options.repeats)
    print()
    fade_curves.main()


if __name__ == "__main__":
    main()
