"""The whole model against enumeration and against the search, and as a user meets it."""

import json
import math

import exhaustive
import highspy
import pyomo.environ as pyo
import pytest
from click.testing import CliRunner
from pytest import approx
from random_problems import awkward, small_network, small_problem, star

import linkwright
from linkwright.cli import commands
from linkwright.synth.formulation.constraints import CONSTRAINTS

FEW = {
    "practice": "ideal",
    "stations.hub.dish": ["2.4 m", "3.8 m", "4.5 m"],
    "stations.hub.upc": [0, 6],
    "stations.remote.dish": ["1.8 m", "2.4 m", "3.8 m"],
    "stations.*.lnb": "60 K",
    "carriers.*.modcod": ["QPSK 3/4", "8PSK 2/3", "16APSK 2/3"],
}
FEW_FLAGS = [
    f"--set={path}={json.dumps(value) if isinstance(value, list) else value}" for path, value in FEW.items()
]


def run(*arguments):
    return CliRunner().invoke(commands, ["design", *arguments], catch_exceptions=False)


def nothing_more(model):
    pass


def seeded(seed):
    source = (small_problem, small_network)[seed % 2](seed)
    for carrier in source["carriers"].values():
        carrier.pop("acm", None)
    return linkwright.load(awkward(source, seed) if seed % 3 == 0 else source)


@pytest.mark.parametrize("seed", range(700, 756))
def test_its_optimum_is_that_of_exhaustive_search(seed):
    problem = seeded(seed)
    result, expected = linkwright.design(problem, constrain=nothing_more), exhaustive.best(problem)
    if expected is None:
        assert result.status == "infeasible"
        assert result.faults[0].subject != "the added constraints"
        return
    value = result.objective.value
    assert result.status == "optimal"
    assert (10 ** (value / 10) if result.objective.unit == "dBW" else value) == approx(expected[0], rel=1e-6)
    assert result.cost.total == approx(expected[1], rel=1e-6)


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_it_checks_the_search_on_stars_too_large_to_enumerate(seed):
    source = star(seed, count=9)
    source["stations"]["hub"] |= {"dish": source["catalogue"]["dishes"][-1]["diameter"], "lnb": "50 K"}
    result = linkwright.design(source, verify=True)
    assert (result.status, result.verified) == ("optimal", True)


def test_the_demo_and_a_star_of_three_are_within_its_size():
    model = linkwright.model("example:demo")
    assert set(model.dish_m) == set(model.hpa_w) == {"hub", "remote"}
    assert all(
        each.polynomial_degree() == 1 for each in (model.cost, model.dish_m["hub"], model.leased_hz["ku"])
    )
    assert all(each.value is None for each in model.component_data_objects(pyo.Var))
    assert all(each.doc for each in model.component_objects((pyo.Constraint, pyo.Var, pyo.Expression)))
    assert set(CONSTRAINTS) - {each.name for each in model.component_objects()} == {
        "within_masks",
        "symbols_cover_rate",
        "symbols_cover_clear_sky_rate",
    }
    sites = [{"name": name, "latitude": -6, "longitude": 107 + n} for n, name in enumerate("abc")]
    assert (
        "remotes/b"
        in linkwright.model(linkwright.load("example:cities", {"stations.remotes.sites": sites})).dish_m
    )


def test_pyomo_solves_it_as_it_stands():
    problem = linkwright.load("example:demo", FEW)
    model = linkwright.model(problem)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.cost) == approx(exhaustive.best(problem)[1], rel=1e-4)


@pytest.mark.parametrize(
    ("source", "change", "why"),
    [
        ("example:cities", {}, "combinations of kits and MODCOD"),
        ("example:demo", {"carriers.outbound.acm": True}, "does not hold ACM, which outbound uses"),
        ("example:demo", {"maximise": "margin"}, "cannot maximise margin"),
        (
            "example:demo",
            {"stations.remote.dish": {"min": "1 m", "any_size": True}},
            "any size, which remote has",
        ),
    ],
)
def test_past_its_size_or_scope_it_refuses_before_any_physics(source, change, why, monkeypatch):
    problem = linkwright.load(source, change)
    monkeypatch.setattr("linkwright.synth.milp.whole.carrier_tables", None)
    for refuses in (linkwright.model, lambda each: linkwright.design(each, constrain=nothing_more)):
        with pytest.raises(linkwright.InputError, match=why):
            refuses(problem)


USERS = {
    "the same dish": (
        lambda model: model.dish_m["hub"] == model.dish_m["remote"],
        lambda design: design.kits["hub"][0].size == design.kits["remote"][0].size,
    ),
    "a small HPA": (lambda model: model.hpa_w["hub"] <= 10, lambda design: design.hpas["hub"].size <= 10),
    "a narrow lease": (
        lambda model: model.leased_hz["ku"] <= 5.47e6,
        lambda design: design.leased_hz["ku"] <= 5.47e6,
    ),
    "a MODCOD": (
        lambda model: model.modcod["inbound", "QPSK 3/4"] == 1,
        lambda design: design.modcods["inbound"].name == "QPSK 3/4",
    ),
}


def adding(rule):
    return lambda model: model.add_component("own", pyo.Constraint(expr=rule(model)))


@pytest.mark.parametrize("name", USERS)
def test_a_users_constraint_gives_the_best_design_that_keeps_it(name, tmp_path):
    problem, (rule, keeps) = (
        linkwright.load("example:demo", FEW | {"stations.hub.hpa": {"max": "100 W"}}),
        USERS[name],
    )
    result = linkwright.design(problem, constrain=adding(rule))
    least = min((each.value("cost") for each in exhaustive.designs(problem) if keeps(each)), default=math.inf)
    assert (result.status, result.cost.total) == ("optimal", approx(least, rel=1e-6))
    linkwright.save(result, tmp_path / "saved.yaml")
    assert linkwright.budget(tmp_path / "saved.yaml").cost.total == approx(least, rel=1e-6)


def test_constraints_that_no_design_keeps_are_named():
    result = linkwright.design(linkwright.load("example:demo", FEW), constrain=lambda model: model.cost <= 10)
    assert (result.status, result.faults[0].subject) == ("infeasible", "the added constraints")


@pytest.mark.parametrize(
    ("constrain", "why"),
    [
        (adding(lambda model: model.dish_m["hub"] * model.hpa_w["hub"] <= 50), "own is not linear"),
        (
            adding(lambda model: model.leased_hz["ku"] >= 30e6),
            "only if more is leased than the carriers need",
        ),
        (lambda model: model.link_closes.deactivate(), "may only add"),
        (lambda model: model.objective.set_value(model.dish_m["hub"]), "may only add"),
    ],
)
def test_what_a_user_may_not_do_to_it_is_refused(constrain, why):
    with pytest.raises(linkwright.InputError, match=why):
        linkwright.design(linkwright.load("example:demo", FEW), constrain=constrain)


def test_verified_is_true_only_where_it_was_asked_and_could_be():
    assert json.loads(run("example:demo", *FEW_FLAGS, "--json").stdout)["verified"] is None
    assert json.loads(run("example:demo", *FEW_FLAGS, "--json", "--verify").stdout)["verified"] is True
    assert "whole model agrees" in run("example:demo", *FEW_FLAGS, "--verify").stdout
    none = run("example:demo", *FEW_FLAGS, "--set=limits.cost=100", "--json", "--verify")
    assert (none.exit_code, json.loads(none.stdout)["verified"]) == (1, True)
    past = run("example:demo", *FEW_FLAGS, "--set=carriers.outbound.acm=true", "--json", "--verify")
    assert (past.exit_code, json.loads(past.stdout)["verified"]) == (0, None)
    assert "not verified" in past.stderr


def test_a_search_that_prunes_the_best_design_is_caught(monkeypatch):
    from linkwright.synth.search.tree import Search

    children = Search._children
    monkeypatch.setattr(Search, "_children", lambda *arguments: children(*arguments)[:1])
    monkeypatch.setattr("linkwright.synth.design.designing._explained", lambda found, *_: found.result)
    failed = run("example:demo", *FEW_FLAGS, "--verify")
    assert (failed.exit_code, failed.stdout) == (3, "")
    assert "The whole model's design" in failed.stderr


def solved_by_highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 1e-8)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    return solver.getObjectiveValue()


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("objective", ["cost", "bandwidth", "hpa_power"])
def test_the_export_has_the_same_optimum_in_its_own_unit(suffix, objective, tmp_path):
    path = tmp_path / f"model{suffix}"
    flags = [
        f"--set=minimise={objective}",
        "--set=satellite.transponders.ku.lease_step=100 kHz",
        f"--export={path}",
    ]
    result = json.loads(run("example:demo", *FEW_FLAGS, *flags, "--json").stdout)
    assert solved_by_highs(path) == approx(result["objective"]["value"], rel=1e-6)
    assert all(
        name in path.read_text() for name in ("hpa_covers_carriers(hub)", "modcod(outbound,16APSK_2_3)")
    )


def test_names_in_any_script_stay_apart_in_the_export(tmp_path):
    names = ["東京", "大阪", "a b", "a-b", "São Paulo", "x: <= 1\\"]
    sites = [{"name": name, "latitude": -6, "longitude": 107 + n} for n, name in enumerate(names)]
    few = {
        "stations.hub.dish": "4.5 m",
        "stations.*.lnb": "20 K",
        "carriers.*.modcod": ["QPSK 3/4", "8PSK 2/3"],
    }
    result = linkwright.design(linkwright.load("example:cities", few | {"stations.remotes.sites": sites}))
    assert linkwright.export(result, tmp_path / "model.lp") == ()
    assert solved_by_highs(tmp_path / "model.lp") == approx(result.cost.total, rel=1e-6)


def test_past_its_scope_the_export_is_the_choices_near_the_design(tmp_path):
    path = tmp_path / "model.lp"
    found = run("example:demo", *FEW_FLAGS, "--set=carriers.outbound.acm=true", f"--export={path}", "--json")
    assert "only the choices near this design" in " ".join(found.stderr.split())
    assert solved_by_highs(path) == approx(json.loads(found.stdout)["cost"]["total"], rel=1e-6)


def test_verbose_logs_to_stderr_alone():
    asked = "example:demo", *FEW_FLAGS, "--verify", "--json"
    loud, quiet = (run(*asked, *flags) for flags in (["--verbose"], []))
    assert loud.stdout == quiet.stdout
    assert all(words in loud.stderr for words in ("linkwright.search: Node 1", "linkwright.highs: "))
    assert "linkwright." not in quiet.stderr
