"""The likely slips in a script get an error that says how to mend them."""

import pytest

import linkwright


@pytest.mark.parametrize(("verb", "name"), [("save", "a.yaml"), ("export", "a.lp"), ("report", "a.html")])
def test_a_problem_is_not_written_as_if_it_were_designed(verb, name, tmp_path):
    with pytest.raises(TypeError, match=f"{verb} takes a Result.*not a Problem. Give it what `design`"):
        getattr(linkwright, verb)(linkwright.load("example:choose-dish"), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_study_is_saved_by_its_points(tmp_path):
    study = linkwright.compare(["example:choose-dish"])
    with pytest.raises(TypeError, match=r"points\[n\].result"):
        linkwright.save(study, tmp_path / "a.yaml")
    linkwright.save(study.points[0].result, tmp_path / "a.yaml")
    assert linkwright.budget(tmp_path / "a.yaml").closes


def test_one_problem_is_not_taken_for_a_list():
    for one in ("example:demo", linkwright.load("example:demo")):
        with pytest.raises(TypeError, match="a list of problems"):
            linkwright.compare(one)


def test_no_overrides_may_be_given_as_none():
    assert linkwright.load("example:demo", None).network == linkwright.load("example:demo").network


def test_an_override_that_is_no_text_is_refused_by_its_form():
    with pytest.raises(linkwright.InputError, match="not PATH=VALUE"):
        linkwright.load("example:demo", [("horizon", "1 year")])
