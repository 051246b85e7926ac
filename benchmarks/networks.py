"""The networks' part of the benchmark. Each is proven to 0.1 %."""

import json
import statistics
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from pathlib import Path

from ordinary import EXTRAS, write_mesh, write_mixed_star, write_star_with
from stars import HZ_PER_SITE, OPERATING_LIMITS, write_star
from timing import Run, heading, in_process, run_once, show, show_time

NEARLY_FULL_HZ_PER_SITE = 215e3  # the open design leases 258 kHz a site
WIDEST_TRANSPONDER_HZ = 5e9
MIXED_STARS, FIELD_STARS, FEASIBLE_STARS, MESHES = 45, 15, 5, 6
MAXIMISED_MESHES, STARS_TO_AN_EXTRA, RUNS_TO_A_PEER = 3, 5, 8
# A control for `field`: harder links with the same physics.
MORE_MARGIN = "carriers.outbound.margin=3 dB", "carriers.inbound.margin=3 dB"
ALLOWED = 1.25  # times what the cheapest design takes, when something else is maximised


def outcome(run: Run) -> str:
    result = json.loads(run.output)
    if not result["closes"]:
        return result["status"]
    (used,) = result["transponders"].values()
    full = f", {100 * used['leased_hz'] / used['bandwidth_hz']:.1f} % full"
    return f"{result['status']}, gap {100 * result['objective']['gap']:.3f} %" + full * (
        used["power_share"] > 0.9
    )


def allowance(cheapest: Run, measure: str) -> str:
    result = json.loads(cheapest.output)
    (used,) = result["transponders"].values()
    taken = {
        "cost": result["cost"]["total"],
        "equipment_cost": result["cost"]["equipment"],
        "bandwidth": used["leased_hz"],
    }
    return f"limits.{measure}={ALLOWED * taken[measure]:.0f}" + " Hz" * (measure == "bandwidth")


def middle(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def proven(runs: list[Run]) -> str:
    count = sum(json.loads(run.output)["status"] in ("optimal", "infeasible") for run in runs)
    return f"{count} of {len(runs)} proven"


class Networks:
    def __init__(self, tool: str, folder: Path, peer_command: list[str], peer: Run, seed: int) -> None:
        self.tool, self.folder, self.peer_command, self.peer, self.seed = (
            tool,
            folder,
            peer_command,
            peer,
            seed,
        )

    def designed(self, problem: Path, *changes: str, peers: float = 10) -> Run:
        """Stopped at so many times the peer's time."""
        command = self.tool, "design", str(problem), "--gap=0.1%", "--json"
        command += f"--time-limit={peers * self.peer.seconds:.0f}", *(f"--set={each}" for each in changes)
        return run_once(list(command), status=None)

    def _beside_the_peer(self, runs: Iterable[Run]) -> tuple[list[Run], Run]:
        """With the peer's median before, among and after them, since a shared machine's speed drifts."""
        done, peers = list[Run](), [run_once(self.peer_command)]
        for run in runs:
            done.append(run)
            if len(done) % RUNS_TO_A_PEER == 0:
                peers.append(run_once(self.peer_command))
        peers += [run_once(self.peer_command) for _ in range(max(3 - len(peers), 1))]
        return done, middle(peers)

    def mixed_stars(self) -> list[Path]:
        return [write_mixed_star(self.folder, self.seed + each) for each in range(MIXED_STARS)]

    def meshes(self, count: int) -> list[Path]:
        return [write_mesh(self.folder, count, self.seed + each) for each in range(MESHES)]

    def ordinary(self) -> None:
        stars, peer = self._beside_the_peer(map(self.designed, self.mixed_stars()))
        show("mixed stars of 10 to 30 remotes, the median", middle(stars), peer, "0.4", proven(stars))
        within = f"{sum(run.seconds <= peer.seconds for run in stars)} within the target"
        show("the same, the slowest", max(stars, key=lambda run: run.seconds), peer, "1", within)
        runs, peer = self._beside_the_peer(map(self.designed, self.meshes(3) + self.meshes(4)))
        for count, meshes, target in ((3, runs[:MESHES], "1"), (4, runs[MESHES:], "3")):
            show(f"meshes of {count}, the median", middle(meshes), peer, target, proven(meshes))
            show("the same, the slowest", max(meshes, key=lambda run: run.seconds), peer, target)
        for mesh in self.meshes(8)[:2]:
            show_time(
                "a mesh of 8, its first design", in_process(self.tool, mesh, 0)["first"], peer.seconds, "1"
            )
            run = self.designed(mesh, peers=10 * peer.seconds / self.peer.seconds)
            show("the same, to its time limit", run, peer, "2 % in 10", outcome(run))

    def with_extras(self) -> None:
        seeds = range(self.seed, self.seed + STARS_TO_AN_EXTRA)
        for extra in EXTRAS:
            runs, peer = self._beside_the_peer(
                self.designed(write_star_with(extra, self.folder, seed)) for seed in seeds
            )
            note = f"up to {max(run.seconds for run in runs) / peer.seconds:.1f}; {proven(runs)}"
            show(f"mixed stars with {extra}", middle(runs), peer, "", note)

    def star(self, count: int, hertz_per_site: float = HZ_PER_SITE, later: int = 0) -> Path:
        return write_star(
            self.folder, count, min(hertz_per_site, WIDEST_TRANSPONDER_HZ / count), self.seed + later
        )

    def large(self, largest: int) -> None:
        for count, seeds, target in ((100, 3, ""), (200, 3, "0.6"), (1000, 3, "2"), (largest, 2, "20")):
            runs, peer = self._beside_the_peer(
                self.designed(self.star(count, later=each), peers=100) for each in range(seeds)
            )
            times = ", ".join(f"{run.seconds:.1f}" for run in runs)
            show(f"{count:,} remotes, the median", middle(runs), peer, target, f"{times} s; {proven(runs)}")
        star = self.star(200)
        cases = [
            ("200, with neighbours and masks", star, OPERATING_LIMITS),
            ("200, ACM", star, ("carriers.outbound.acm=true",)),
            ("200, `kits: 3`", star, ("stations.remotes.kits=3",)),
            ("200, a nearly full transponder", self.star(200, NEARLY_FULL_HZ_PER_SITE), ()),
        ]
        runs, peer = self._beside_the_peer(
            self.designed(problem, *changes, peers=100) for _, problem, changes in cases
        )
        for (work, *_), run in zip(cases, runs, strict=True):
            show(work, run, peer, "", outcome(run))

    @cached_property
    def _feasible_stars(self) -> list[Path]:
        closing = (each for each in self.mixed_stars() if json.loads(self.designed(each).output)["closes"])
        return list(islice(closing, FEASIBLE_STARS))

    def good_designs(self) -> None:
        heading("the whole run's")
        for work, problems in (
            ("mixed stars", self._feasible_stars),
            ("meshes of 4", self.meshes(4)),
            ("1,000 remotes", [self.star(1000)]),
        ):
            runs = {each: in_process(self.tool, each, 10 * self.peer.seconds) for each in problems}
            problem = sorted(runs, key=lambda each: runs[each]["good"] / runs[each]["whole"])[len(runs) // 2]
            run, told = runs[problem], in_process(self.tool, problem)["whole"]
            show_time(f"a design within 2 % of the best, {work}", run["good"], run["whole"], "0.2")
            show_time("the same, when told the best design", told, run["whole"], "")

    def _show_median_ratio(self, work: str, pairs: list[tuple[Run, Run]], target: str) -> None:
        ratios = [run.seconds / other.seconds for run, other in pairs]
        note = f"up to {max(ratios):.1f}; {proven([run for run, _ in pairs])}"
        show(work, *pairs[ratios.index(statistics.median_high(ratios))], target, note)

    def _with_least_cost(
        self, problem: Path, objectives: Iterable[str], limited: str | None
    ) -> list[tuple[Run, Run]]:
        """That is run just before them, so that the machine's drift does not enter the ratios."""
        cheapest = self.designed(problem)
        limits = [allowance(cheapest, limited)] if limited else []
        return [(self.designed(problem, f"maximise={each}", *limits), cheapest) for each in objectives]

    def maximised(self) -> None:
        heading("least cost's")
        for work, problems, rate in (
            ("mixed stars", self._feasible_stars, "rate.outbound"),
            ("meshes of 3", self.meshes(3)[:MAXIMISED_MESHES], "rate"),
        ):
            objectives = rate, "margin", "availability"
            by_problem = [self._with_least_cost(each, objectives, "cost") for each in problems]
            for objective, *pairs in zip(objectives, *by_problem, strict=True):
                self._show_median_ratio(f"{work}, the most `{objective}` for a cost", pairs, "4")
            for limited in ("equipment_cost", "bandwidth", None):
                pairs = [
                    pair for each in problems for pair in self._with_least_cost(each, objectives, limited)
                ]
                under = f"under a limit on `{limited}`" if limited else "at any cost"
                self._show_median_ratio(f"{work}, the same three {under}", pairs, "4" if limited else "")

    def in_the_field(self) -> None:
        heading("`ideal`'s")
        # Field practice lets none of the harsh stars' small dishes send.
        stars = [
            each
            for each in self.mixed_stars()[:FIELD_STARS]
            if "dish" not in json.loads(each.read_text())["stations"]["remotes"]
        ]
        for work, problems in (
            ("mixed stars", stars),
            ("meshes of 3", self.meshes(3)),
            ("200 remotes", [self.star(200)]),
        ):
            pairs = [(self.designed(each, "practice=field"), self.designed(each)) for each in problems]
            self._show_median_ratio(f"{work} under `field`", pairs, "1.5")
        pairs = [(self.designed(each, *MORE_MARGIN), self.designed(each)) for each in stars]
        self._show_median_ratio("mixed stars under `ideal`, with more margin", pairs, "")
