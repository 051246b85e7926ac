"""Each reason is checked by designing the problem that it speaks of."""

import re

import highspy
import pytest
from ordinary import write_mixed_star
from pytest import approx

import linkwright
from linkwright.synth.optimise import optimum

LEASE = "satellite.transponders.ku.lease"


def best(changes, example="choose-dish"):
    return linkwright.compare([linkwright.load(f"example:{example}", changes)]).points[0].result


def choice(result):
    return result.stations["remote"].dish_m, result.stations["remote"].lnb_k, result.carriers["feed"].modcod


@pytest.fixture(scope="module")
def explained():
    return linkwright.design("example:choose-dish", sensitivity=True)


def test_what_margin_and_availability_are_worth(explained):
    worth = {each.change: each.extra_cost for each in explained.reasons.sensitivity.requirements}
    changes = {
        "1 dB more margin": {"carriers.feed.margin": 2},
        "99.8 % available": {"carriers.feed.availability": "99.8 %"},
    }
    for words, change in changes.items():
        assert worth[words] == approx(best(change).cost.total - explained.cost.total)


def test_the_choice_holds_across_its_lease_range_and_no_further(explained):
    (held,) = explained.reasons.sensitivity.lease_ranges
    for price, same in (
        (held.lowest * 0.99, False),
        (held.lowest * 1.01, True),
        (held.highest * 0.99, True),
        (held.highest * 1.01, False),
    ):
        assert (choice(best({LEASE: f"{price:.2f} USD/MHz/month"})) == choice(explained)) is same


def test_dearer_hardware_is_the_same_as_a_cheaper_lease(explained):
    checks = [each for each in explained.reasons.sensitivity.price_checks if each.parts == "hardware"]
    assert [each.factor for each in checks] == [0.7, 1.3]
    for check in checks:
        rival = best({LEASE: f"{1200 / check.factor:.4f} USD/MHz/month"})
        assert check.survives is (choice(rival) == choice(explained))


def test_what_binds_is_named(explained):
    assert any(each.text.startswith("Power sets the lease") for each in explained.reasons.binding)
    limits = {"limits": {"bandwidth": "900 kHz", "hpa_power": "500 W"}}
    limited = linkwright.design(linkwright.load("example:choose-dish", limits))
    assert [each.text for each in limited.reasons.binding if each.text.startswith("Without")] == [
        f"Without the limit on bandwidth, cost could be {explained.cost.total:,.0f} USD"
    ]


BOTH_BIND = {"cost": 60_000, "bandwidth": "1 MHz"}


def lifted(objective):
    """For each limit: what the reasons give without it, their last words, and the design without it."""
    changes = {"maximise": objective, "limits": BOTH_BIND | {"hpa_power": "500 W"}}
    found = {}
    for each in linkwright.design(linkwright.load("example:choose-dish", changes)).reasons.binding:
        if said := re.fullmatch(r"Without the limit on (\w+), \S+ could be ([\d.]+) (\S+)(.*)", each.text):
            rest = {name: most for name, most in changes["limits"].items() if name != said[1]}
            true = best(changes | {"limits": rest}).objective.value
            found[said[1]] = float(said[2]), said[4], true / (1e6 if said[3] == "Mbit/s" else 1)
    assert set(found) == set(BOTH_BIND)
    return found.values()


@pytest.mark.parametrize("objective", ["rate", "margin", "availability"])
def test_a_maximum_without_a_limit_is_that_of_the_file_without_it(objective):
    for said, last_words, true in lifted(objective):
        assert (said, last_words) == (approx(true, abs=1e-3), "")


@pytest.mark.parametrize("objective", ["rate", "margin", "availability"])
def test_a_maximum_without_a_limit_that_was_cut_short_says_so(objective, monkeypatch):
    monkeypatch.setattr(optimum, "_WORK_FOR_A_COMPARISON", 30)
    for said, last_words, true in lifted(objective):
        assert last_words == " or more"
        assert said < true


HOPELESS = {
    "stations.remote.dish": "0.6 m",
    "carriers.feed.rate": "12 Mbit/s",
    "carriers.feed.availability": "99.9 %",
}


def test_the_shortfall_is_the_margin_that_would_have_to_be_given_up():
    (fault,) = best(HOPELESS).faults
    assert fault.subject == "feed to remote"
    for extra_db, closes in ((0.01, True), (-0.01, False)):
        assert best(HOPELESS | {"carriers.feed.margin": 1 - fault.shortfall_db - extra_db}).closes is closes


def test_each_remedy_works_and_the_step_before_it_does_not():
    remedies = linkwright.design(linkwright.load("example:choose-dish", HOPELESS)).reasons.remedies
    forms = {
        r"([\d.]+) % in place": ("carriers.feed.availability", "%", 0.1),
        r"([\d.]+) Mbit/s in place": ("carriers.feed.rate", "Mbit/s", 0.1),
        r"a ([\d.]+) m dish at remote": ("stations.remote.dish", "m", -0.15),
    }
    for pattern, (path, unit, step) in forms.items():
        (remedy,) = (each for each in remedies if re.match(pattern, each.change))
        value = float(re.match(pattern, remedy.change)[1])
        assert best(HOPELESS | {path: f"{value} {unit}"}).cost.total == approx(remedy.cost)
        assert not best(HOPELESS | {path: f"{value + step:.4g} {unit}"}).closes


def test_a_remedy_that_is_slow_to_prove_is_shown_as_such_and_leaves_room_for_the_rest(tmp_path, monkeypatch):
    problem = linkwright.load(write_mixed_star(tmp_path, 3000))
    proven = linkwright.design(problem).reasons.remedies
    monkeypatch.setattr("linkwright.synth.explain.remedies._WORK_OF_ONE", 120)
    hurried = linkwright.design(problem).reasons.remedies
    assert [each.overrides for each in hurried] == [each.overrides for each in proven]
    assert any("not proven best" in each.change for each in hurried)
    for early, late in zip(hurried, proven, strict=True):
        assert "not proven" not in late.change
        assert early.cost >= late.cost if "not proven best" in early.change else early == late


@pytest.mark.parametrize("example", ["choose-dish", "size-hpa", "dth-audience"])
def test_the_exported_model_has_the_same_optimum(example, tmp_path):
    result = linkwright.design(f"example:{example}")
    linkwright.export(result, tmp_path / "model.lp")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 1e-8)
    solver.readModel(str(tmp_path / "model.lp"))
    solver.run()
    assert solver.getObjectiveValue() == approx(result.objective.value, rel=1e-6)
    assert "lease_covers_power" in (tmp_path / "model.lp").read_text()


def test_the_knee_is_furthest_inside_the_line_between_the_ends():
    points = linkwright.trade("example:choose-dish", "dish.remote").points
    sizes, costs = (
        [each.values["dish.remote"] for each in points],
        [each.result.cost.total for each in points],
    )
    slope = (costs[-1] - costs[0]) / (sizes[-1] - sizes[0])
    savings = [costs[0] + slope * (size - sizes[0]) - cost for size, cost in zip(sizes, costs, strict=True)]
    assert [each.knee for each in points] == [saving == max(savings) for saving in savings]


@pytest.mark.parametrize("example", ["choose-dish", "cities"])
def test_each_cell_of_the_cost_map_is_that_design(example):
    from linkwright.synth.explain.charts import exhibits_for

    result = linkwright.design(f"example:{example}")
    exhibits = exhibits_for(result)
    grid = exhibits.choice_maps[0]
    assert min(cost for row in grid.costs for cost in row if cost) == approx(result.cost.total, rel=1e-4)
    for curve in exhibits.margin_curves:
        link = result.carriers[curve.carrier].links[curve.receiver]
        place = curve.outage_percent.index(approx(100 - link.required_availability_percent))
        assert curve.margin_db[place] == approx(link.margin_db, abs=1e-5)
    if example == "choose-dish":
        for row in range(0, len(grid.dishes_m), 3):
            for column in range(0, len(grid.modcods), 5):
                cell = {
                    "stations.remote.dish": f"{grid.dishes_m[row]} m",
                    "carriers.feed.modcod": grid.modcods[column],
                }
                remote = result.stations["remote"]
                held = {
                    "stations.remote.lnb": f"{remote.lnb_k} K",
                    "stations.remote.tracking": remote.tracking,
                }
                forced = best(cell | held)
                assert grid.costs[row][column] == (approx(forced.cost.total) if forced.closes else None)
                assert (grid.failures[row][column] is None) is forced.closes
