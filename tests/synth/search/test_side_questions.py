"""Side questions give the same answers in forks as in turn, and a fork's troubles lose none."""

import json
import os
import sys
import time

import psutil
import pytest
from click.testing import CliRunner
from random_problems import star

from linkwright.cli import commands
from linkwright.synth.results.errors import DesignFault
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.side_questions import alongside, answers, forks_allowed, from_scratch

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(params=[1, 2], ids=["one core", "two cores"])
def cores(request, monkeypatch):
    monkeypatch.setattr("linkwright.synth.search.side_questions.core_count", lambda: request.param)
    with forks_allowed():
        yield request.param


def asked(questions, options):
    return answers([("", each) for each in questions], options, are_long=True)


def test_each_question_starts_alike_and_those_begun_within_the_work_count(cores):
    options = SolveOptions(work=5, most_work=30, last_design="the best")

    def question():
        seen = os.getpid(), options.work, options.last_design, len(options.decompositions)
        options.work, options.last_design = options.work + 10, "another"
        options.decompositions.append("tables")
        return seen

    found = asked([question] * 5, options)
    assert [each[1:] for each in found] == [(5, "the best", 0)] * 3
    assert (options.work, options.last_design, options.decompositions) == (35, "the best", [])
    assert {pid == os.getpid() for pid, *_ in found} == {cores == 1}


def test_a_library_call_never_forks():
    assert asked([os.getpid] * 3, SolveOptions()) == [os.getpid()] * 3


def test_the_questions_of_a_killed_fork_are_still_answered(cores):
    parent = os.getpid()
    questions = [lambda: 1, lambda: 2 if os.getpid() == parent else os._exit(9), lambda: 3]
    assert asked(questions, SolveOptions()) == [1, 2, 3]


def test_a_fault_in_a_fork_is_raised(cores):
    def faulty():
        raise DesignFault("a false bound")

    with pytest.raises(DesignFault, match="a false bound"):
        asked([faulty, faulty], SolveOptions())


def test_an_interrupt_keeps_the_answers_so_far_and_leaves_no_fork(cores):
    options, before = SolveOptions(), set(psutil.Process().children())
    options.progress = lambda said: setattr(options, "interrupted", said == "second")

    def slow():
        while not options.spent:
            time.sleep(0.01)

    found = answers([("first", lambda: 1), ("second", slow), ("third", slow)], options, are_long=True)
    assert list(filter(None, found)) == [1]
    assert set(psutil.Process().children()) <= before


def test_work_alongside_is_done_in_a_fork_where_there_is_a_core_for_it(cores):
    with alongside(os.getpid, is_long=True) as answer:
        assert asked([lambda: 1, lambda: 2], SolveOptions()) == [1, 2]
        assert (answer() == os.getpid()) == (cores == 1)


@pytest.mark.parametrize("trouble", [lambda: os._exit(9), lambda: 1 / 0])
def test_work_that_fails_in_its_fork_is_done_again(cores, trouble, capfd):
    parent = os.getpid()
    with alongside(lambda: 5 if os.getpid() == parent else trouble(), is_long=True) as answer:
        assert answer() == 5
    assert capfd.readouterr().err == ""


def test_work_alongside_that_is_not_waited_for_leaves_no_fork(cores):
    before = set(psutil.Process().children())
    with pytest.raises(KeyboardInterrupt), alongside(lambda: time.sleep(600), is_long=True):
        raise KeyboardInterrupt
    assert set(psutil.Process().children()) <= before


def test_a_search_from_scratch_sees_nothing_of_the_one_beside_it_and_leaves_it_as_it_was(cores):
    options = SolveOptions(progress=print)

    def question():
        seen = options.work, options.last_design, options.last_duals, options.progress
        options.work, options.last_design = 99, "another"
        return os.getpid(), *seen

    with from_scratch(question, options, is_long=True) as answer:
        options.work, options.last_design, options.last_duals = 5, "the best", {"cost": 1}
        pid, *seen = answer()
    assert seen == [0, None, {}, None] and (pid == os.getpid()) == (cores == 1)
    assert (options.work, options.last_design, options.progress) == (5, "the best", print)


def test_an_interrupt_ends_the_wait_for_a_search_from_scratch(cores):
    options = SolveOptions()

    def endless():
        while not options.spent:
            time.sleep(0.01)
        return "stopped"

    with from_scratch(endless, options, is_long=True) as answer:
        options.interrupted = True
        assert answer() == "stopped"


@pytest.mark.parametrize(
    ("changes", "reasons"),
    [
        (["limits.bandwidth=1 MHz"], "remedies"),
        (["maximise=margin", "limits.bandwidth=5 MHz"], "runners_up"),
        (["stations.remotes.kits=1"], "standardisation_cost"),
    ],
)
def test_a_result_is_the_same_on_one_core_as_on_two(changes, reasons, tmp_path, monkeypatch):
    path, printed = tmp_path / "star.yaml", []
    path.write_text(json.dumps(star(2, count=9)))
    monkeypatch.setattr("linkwright.synth.design.in_the_field._LONG_CHECK_STATIONS", 0)
    for count in (1, 2):
        monkeypatch.setattr("linkwright.synth.search.side_questions.core_count", lambda count=count: count)
        arguments = ["design", str(path), "--json", "--gap=0.5%", *(f"--set={each}" for each in changes)]
        printed.append(json.loads(CliRunner().invoke(commands, arguments).stdout))
    assert printed[0] == printed[1]
    found = printed[0]["reasons"][reasons]
    assert (len(found) if isinstance(found, list) else found) >= 2


@pytest.mark.parametrize("objective", ["rate", "availability"])
def test_a_lifted_limit_is_the_same_on_one_core_as_on_two(objective, monkeypatch):
    changes = f"--set=maximise={objective}", "--set=limits.bandwidth=1 MHz", "--set=limits.cost=60000"
    printed = []
    for count in (1, 2):
        monkeypatch.setattr("linkwright.synth.search.side_questions.core_count", lambda count=count: count)
        printed.append(CliRunner().invoke(commands, ["design", "example:choose-dish", *changes]).stdout)
    assert printed[0] == printed[1] and printed[0].count("Without the limit on") == 2
