from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from pytest import approx

import linkwright
from linkwright.models.satellite.coast import coastlines_deg
from linkwright.problems.values.errors import InputError
from linkwright.reports.charts import pictures
from linkwright.reports.charts.result_charts import choice_maps, cost_split, signal_levels
from linkwright.reports.charts.site_map import site_map
from linkwright.reports.sections.selection import every_link
from linkwright.synth.explain.charts import exhibits_for
from linkwright.synth.results.chart_data import ChoiceMap, Failure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_every_subject_can_be_drawn_and_its_name_stays_text(subjects, shape):
    root = ElementTree.parse(subjects.report(shape, ".svg")).getroot()
    assert not {"script", "img", "a", "b"} & {each.tag.rpartition("}")[2] for each in root.iter()}
    texts = [each.text for each in root.iterfind(".//{*}text")]
    assert len(texts) >= 2
    if shape == "hostile":
        assert subjects.markup in texts
        assert f"Signal level: {subjects.maths} to {subjects.formula}" in texts


def test_a_png_has_ink_on_it(subjects):
    pixels = imread(subjects.report("trade", ".PNG"))
    assert pixels.shape[1] > 1000
    assert 0.005 < (pixels[..., :3].mean(axis=2) < 0.9).mean() < 0.5


def test_the_money_chart_has_installation_and_upkeep_and_sums_to_the_total():
    problem = linkwright.load(
        "example:demo", {"stations.hub.installation": 7000, "stations.remote.installation": 2000}
    )
    result = linkwright.compare([problem]).points[0].result
    (chart,) = cost_split(result)
    bars = dict(zip((name for _, name in chart.y.ticks), chart.series[0].x, strict=True))
    assert bars["Installation"] == 9000
    assert bars["Upkeep"] == approx(3 * 0.05 * result.cost.equipment)  # 5 % a year, for 36 months
    assert sum(bars.values()) == approx(result.cost.total)


def test_a_report_that_fails_to_draw_leaves_the_old_file(subjects, tmp_path, monkeypatch):
    path = tmp_path / "old.svg"
    path.write_text("old")
    monkeypatch.setattr(pictures, "_draw", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        linkwright.report(subjects.stated, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_an_unknown_format_is_refused(subjects, tmp_path):
    with pytest.raises(InputError, match=r"\.html, \.xlsx, \.csv, \.png, \.svg or \.pdf"):
        linkwright.report(subjects.stated, tmp_path / "out.docx")


def test_the_level_at_the_satellite_gives_the_uplink_cn0(subjects):
    link = every_link(subjects.operated)[0]
    for series, weather in zip(signal_levels(link).series, link.weathers.values(), strict=True):
        assert series.y[2] + 5 + 228.6 == approx(weather.cn0_up_dbhz, abs=0.001)


def test_the_choice_map_keeps_each_cell_with_its_dish_and_modcod_and_keys_its_failures(subjects):
    dish_m, modcod = subjects.link.stations["remote"].dish_m, subjects.link.carriers["outbound"].modcod
    costs = ((None, None, 300.0), (100.0, 200.0, None))
    short, full = (
        Failure("no_power_closes", "it is short", "tv"),
        Failure("together", "the transponder is full"),
    )
    failures = ((short, Failure("no_power_closes", "in other words", "tv"), None), (None, None, full))
    found = ChoiceMap("remote", "outbound", (0.1, dish_m), (modcod, "b", "c"), costs, failures)
    (chart,) = choice_maps(subjects.link, [found])
    assert chart.grid.labels == [["A", "100"], ["A", "200"], ["300", "B"]]
    assert chart.grid.chosen == (1, 0)
    assert chart.grid.hover[1][0] == "0.1 m, b: in other words"
    assert "B: the transponder is full" in chart.caption


@pytest.mark.parametrize(
    ("tracking", "words"),
    [
        ("", "Every dish at remote is on a fixed mount."),
        ("true", "Every dish at remote tracks the satellite."),
    ],
)
def test_the_choice_map_says_which_mount_it_holds(tracking, words):
    result = linkwright.design(linkwright.load("example:choose-dish", {"stations.remote.tracking": tracking}))
    (found,) = exhibits_for(result).choice_maps
    assert choice_maps(result, [found])[0].caption.startswith(words)
    mixed = replace(found, tracking=tuple(size_m == found.dishes_m[0] for size_m in found.dishes_m))
    assert "m track, and the others are fixed." in choice_maps(result, [mixed])[0].caption


def test_a_map_across_the_date_line_keeps_its_sites_together(subjects):
    result = subjects.link
    moved = {
        name: replace(result.stations[name], latitude_deg=-17.0, longitude_deg=longitude_deg)
        for name, longitude_deg in (("hub", 178.4), ("remote", -171.8))
    }
    (chart,) = site_map(replace(result, stations=moved))
    assert chart.x.limits[1] - chart.x.limits[0] < 20
    assert {"180°", "174°W"} <= {label for _, label in chart.x.ticks}


def test_the_coast_passes_through_known_capes():
    coast = np.concatenate(coastlines_deg(110, 155, -45, -8))
    # Cape York, Cape Byron and Cape Leeuwin; and Alice Springs, far inland.
    for place in ((142.53, -10.69), (153.64, -28.64), (115.14, -34.37)):
        assert np.hypot(*(coast - place).T).min() < 0.25
    assert np.hypot(*(coast - (133.88, -23.70)).T).min() > 3
