import json
import os
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from pytest import approx

import linkwright
from linkwright.cli import commands

EXAMPLE = "example:choose-dish"
VARY = {"stations.remote.dish": "0.6, 1.8 m", "carriers.feed.availability": ["99.5 %", "99.99 %"]}


class Inline(Executor):
    """Solves as it is asked, and is interrupted after so many points."""

    def __init__(self, most=None):
        self.most, self.solved = most, 0

    def submit(self, work, *arguments):
        future = Future()
        if self.solved == self.most:
            threading.Timer(0.2, future.set_exception, [KeyboardInterrupt()]).start()
            future.set_running_or_notify_cancel()
        else:
            self.solved += 1
            future.set_result(work(*arguments))
        return future


def points(study):
    return study.to_dict()["points"]


def journals():
    return list(Path(os.environ["XDG_CACHE_HOME"]).rglob("*.jsonl"))


@pytest.fixture(scope="module")
def expected():
    """Each point designed on its own."""
    grid = [
        {"stations.remote.dish": dish, "carriers.feed.availability": availability}
        for dish in ("0.6 m", "1.8 m")
        for availability in ("99.5 %", "99.99 %")
    ]
    each = points(linkwright.compare(linkwright.load(EXAMPLE, values) for values in grid))
    return [point | {"values": values} for point, values in zip(each, grid, strict=True)]


def test_a_grid_has_a_row_for_each_point_with_or_without_a_design(expected):
    study = linkwright.sweep(EXAMPLE, VARY)
    assert points(study) == expected
    assert list(study.table().status[:3]) == ["optimal", "infeasible", "optimal"]
    assert study.points[0].result.carriers["feed"].links["remote"].clear.margin_db > 1
    assert study.complete and not journals()


def test_threads_give_the_same(expected):
    with ThreadPoolExecutor(3) as threads:
        assert points(linkwright.sweep(EXAMPLE, VARY, executor=threads)) == expected


def test_dask_gives_the_same(expected):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        vary = [
            "--vary",
            "stations.remote.dish=0.6, 1.8 m",
            "--vary",
            "carriers.feed.availability=99.5 %, 99.99 %",
        ]
        run = CliRunner().invoke(
            commands, ["sweep", EXAMPLE, *vary, "--json", "--scheduler", cluster.scheduler_address]
        )
    assert run.exit_code == 0, run.output
    assert json.loads(run.stdout)["points"] == expected


@pytest.mark.parametrize("lost", ["all its workers", "its scheduler"])
def test_a_lost_cluster_is_named_and_the_finished_points_stay(lost, expected, monkeypatch):
    import dask
    from distributed import LocalCluster

    from linkwright.synth.studies import sweeping, workers

    solve_run, started, go_on = sweeping.solve_run, [], threading.Event()

    def stalling(*arguments):
        started.append(arguments)
        if len(started) > 1:
            go_on.wait(20)
        return solve_run(*arguments)

    # Dask sends a function by its name, and this worker is a thread of the test.
    stalling.__module__, stalling.__qualname__ = sweeping.__name__, "solve_run"
    monkeypatch.setattr(sweeping, "solve_run", stalling)
    monkeypatch.setattr(workers, "_WAIT_FOR_A_WORKER_S", 0.0)
    monkeypatch.setattr(workers, "_CONNECT_S", 2)
    monkeypatch.setattr(sweeping, "_POLL_S", 0.1)
    options = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    impatient = dask.config.set({"distributed.comm.timeouts.connect": "1s"})
    with impatient, LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:

        def lose(message):
            if message.startswith("Sweeping: 1"):
                worker = cluster.workers[0]
                closing = (
                    cluster.scheduler.close
                    if "scheduler" in lost
                    else partial(worker.close, executor_wait=False)
                )
                cluster.sync(closing)

        with workers.dask_executor(cluster.scheduler_address) as executor:
            study = linkwright.sweep(EXAMPLE, VARY, executor=executor, progress=lose)
        go_on.set()
    assert study.warnings[0] == f"The sweep lost {lost} with 1 of 4 points done. Run it again to go on."
    monkeypatch.setattr(sweeping, "solve_run", solve_run)
    rest = Inline()
    assert points(linkwright.sweep(EXAMPLE, VARY, executor=rest)) == expected
    assert rest.solved == 3


def test_a_point_that_kills_its_dask_workers_keeps_the_others():
    from distributed import KilledWorker

    class Killed(Inline):
        def submit(self, work, *arguments):
            self.solved += 1
            future = Future()
            if self.solved == 1:
                future.set_exception(KilledWorker("a point", None, 3))
            else:
                future.set_result(work(*arguments))
            return future

    study = linkwright.sweep(EXAMPLE, VARY, executor=Killed())
    assert study.warnings[0].startswith("The sweep lost a worker with 3 of 4 points done.")


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    from linkwright.synth.search import processes as workers

    asked = []
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(workers, "core_count", lambda: 128)
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda count, *_: asked.append(count) or Inline())
    with workers.local_executor(500):
        assert asked == [61]


def test_an_interrupted_sweep_keeps_its_points_and_resumes(expected):
    first = linkwright.sweep(EXAMPLE, VARY, executor=Inline(most=3))
    assert not first.complete and points(first) == expected[:3]
    rest = Inline()
    assert points(linkwright.sweep(EXAMPLE, VARY, executor=rest)) == expected
    assert rest.solved == 1 and not journals()


RATES = {"carriers.outbound.rate": "2:60:6 Mbit/s", "carriers.*.availability": "99, 99.5, 99.9 %"}


@pytest.fixture(scope="module")
def in_runs():
    executor = Inline()
    return linkwright.sweep("example:demo", RATES, executor=executor), executor.solved


def test_points_that_share_their_tables_cost_what_each_does_alone(in_runs):
    study, runs = in_runs
    alone = linkwright.compare(linkwright.load("example:demo", each.values) for each in study.points).table()
    assert (len(alone), runs) == (30, 12)
    assert list(study.table().status) == list(alone.status) and set(alone.status) == {"optimal", "infeasible"}
    assert list(study.table().cost) == approx(list(alone.cost), rel=1e-7, nan_ok=True)


def test_a_run_that_the_journal_holds_only_in_part_gives_the_same_again(in_runs):
    linkwright.sweep("example:demo", RATES, executor=Inline(most=3))
    (journal,) = journals()
    journal.write_bytes(journal.read_bytes()[:-50])
    rest = Inline()
    assert points(linkwright.sweep("example:demo", RATES, executor=rest)) == points(in_runs[0])
    assert rest.solved == 10


def test_a_changed_problem_does_not_resume():
    linkwright.sweep(EXAMPLE, VARY, executor=Inline(most=3))
    again = Inline()
    linkwright.sweep(linkwright.load(EXAMPLE, {"horizon": "1 year"}), VARY, executor=again)
    assert again.solved == 4


@pytest.mark.parametrize(
    ("damage", "solved"),
    [
        (lambda data: data[:-50], 2),
        (lambda data: data.replace(b'"closes": true', b'"closes": null'), 3),
        (lambda data: b"\xff\x00" * 999, 4),
    ],
)
def test_a_damaged_journal_loses_only_time(expected, damage, solved):
    linkwright.sweep(EXAMPLE, VARY, executor=Inline(most=3))
    (journal,) = journals()
    journal.write_bytes(damage(journal.read_bytes()))
    rest = Inline()
    assert points(linkwright.sweep(EXAMPLE, VARY, executor=rest)) == expected
    assert rest.solved == solved


def test_a_cache_that_cannot_be_written_is_done_without(expected, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert "could not be written" in linkwright.sweep(EXAMPLE, VARY, executor=Inline(most=1)).warnings[0]
    assert points(linkwright.sweep(EXAMPLE, VARY, executor=Inline())) == expected


def test_two_sweeps_may_share_a_journal(expected):
    with ThreadPoolExecutor(2) as threads:
        studies = threads.map(lambda _: linkwright.sweep(EXAMPLE, VARY, executor=Inline()), range(2))
    assert [points(each) for each in studies] == [expected, expected]


def test_a_site_out_of_sight_is_a_row_and_a_slip_is_an_error():
    study = linkwright.sweep(EXAMPLE, {"stations.remote.longitude": ["116 E", "60 W"]}, executor=Inline())
    assert [each.result.status for each in study.points] == ["optimal", "infeasible"]
    assert "below the horizon" in study.points[1].result.faults[0].reason
    for vary, words in [
        ({"stations.remote.dihs": "1,2.4 m"}, "Did you mean dish"),
        ({"stations.remote.efficiency": [0.6, 65]}, "65 is above 1"),
        ({"horizon": []}, "not a list"),
        (["horizon=1:200:1 months", "discount_rate=1:100:1 %"], "20,000 points"),
    ]:
        with pytest.raises(linkwright.InputError, match=words):
            linkwright.sweep(EXAMPLE, vary)


def test_unlike_files_are_compared_with_a_warning():
    study = linkwright.compare([EXAMPLE, linkwright.load(EXAMPLE, {"horizon": "1 year"})])
    assert "different horizons" in study.warnings[0]
    assert len({each.values["file"] for each in study.points}) == 2
