"""Against the ITU-R Study Group 3 validation examples, the textbooks, and what holds anywhere on Earth."""

import csv
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from shared_files import shared_file

from linkwright.models.propagation import maps, rasters
from linkwright.models.propagation.depolarisation import rain_xpd_db
from linkwright.models.propagation.gas import zenith_gas_db
from linkwright.models.propagation.rain import power_law
from linkwright.models.propagation.rain_zones import ZONE_RATES_MM_H
from linkwright.models.propagation.slant_path import (
    RAIN_METHODS,
    SecondSites,
    SlantPaths,
    aperture_averaging,
    rain_correlation,
    site_altitude_km,
    total_db,
)
from linkwright.models.propagation.worst_month import annual_percent, worst_month_percent

FALLING_PERCENTS = np.geomspace(5, 0.001, 120)


def itu_rows(name):
    text = shared_file(f"data/itu-validation/ITURP{name}.csv").read_text(encoding="latin-1")
    names, _, *rows = csv.reader(text.splitlines())
    return dict(zip(names, np.array(rows, float).T, strict=True))


def itu_paths(rows, **options):
    return SlantPaths(
        rows["lat"], rows["lon"], rows["hs"], rows["el"], rows["f"] * 1e9, rows["tau"], **options
    )


def test_itu_maps():
    rows = itu_rows("1511-2_topographic_altitude")
    assert site_altitude_km(rows["lat"], rows["lon"]) == approx(rows["hs"], abs=1e-4)
    rows = itu_rows("837-7_rainfall_rate_R001")
    assert maps.rain_rate_mm_h(rows["lat"], rows["lon"]) == approx(rows["Rp"], abs=1e-5)
    rows = itu_rows("837-7_rainfall_rate_probability")
    assert maps.rain_percent(rows["lat"], rows["lon"]) == approx(rows["p"], abs=1e-5)
    rows = itu_rows("839-4_rain_height")
    assert maps.rain_height_km(rows["lat"], rows["lon"]) == approx(rows["hr"], abs=1e-6)


def test_itu_specific_attenuation():
    rows = itu_rows("838-3_rain_specific_attenuation")
    k, alpha = power_law(rows["f"], rows["el"], rows["tau"])
    assert k == approx(rows["k"], abs=1e-7)
    assert alpha == approx(rows["alpha"], abs=1e-7)


def test_p838_table_at_6_ghz():
    assert power_law(6.0, 0, 0)[0] == approx(0.0007056, abs=1e-7)
    assert power_law(6.0, 0, 90)[1] == approx(1.5728, abs=1e-4)


def test_itu_gas():
    rows = itu_rows("676-12_A_gas")
    zenith_db = zenith_gas_db(rows["f"], rows["h"], rows["T"], rows["rho"][None], rows["V_t"][None])[0]
    assert zenith_db / np.sin(np.radians(rows["el"])) == approx(rows["A_gas"], abs=1e-5)


def test_itu_cloud():
    rows = itu_rows("840-8_cloud_attenuation")
    loss = itu_paths({**rows, "hs": 0, "tau": 0}).attenuation(rows["p"][:, None])
    varying = rows["p"] >= 1
    assert varying.any()
    assert loss.cloud_db[varying, 0] == approx(rows["Ac"][varying], abs=1e-5)


def test_itu_rain_with_the_rows_own_rain_rate():
    rows = itu_rows("618-13_A_rain")
    rain = itu_paths(rows, rain_rate_mm_h=rows["R001"]).rain
    assert rain.slant_path_km == approx(rows["Ls"], abs=1e-5)
    assert rain.formula_db(rows["p"][:, None])[:, 0] == approx(rows["A_rain"], abs=1e-5)


def test_itu_total_attenuation():
    rows = itu_rows("618-13_A_total")
    paths = itu_paths(rows)
    loss = paths.attenuation(rows["p"][:, None])
    gas_db, cloud_db, held_db, point_db = (part[:, 0] for part in vars(loss).values())
    scintillation_db = point_db * aperture_averaging(rows["D"], rows["eta"], rows["f"] * 1e9, rows["el"])
    assert gas_db == approx(rows["A_gas_1"], abs=1e-5)
    assert cloud_db == approx(rows["A_clouds_1"], abs=1e-5)
    assert scintillation_db == approx(rows["A_scin"], abs=1e-5)
    rain_db = paths.rain.formula_db(rows["p"][:, None])[:, 0]
    assert total_db(gas_db, cloud_db, rain_db, scintillation_db) == approx(rows["A_total"], abs=0.02)
    # The formula has passed its peak in one row, where the running maximum is 0.1 dB above it.
    turned = held_db != rain_db
    assert [(rows["lat"][row], rows["f"][row], rows["p"][row]) for row in np.flatnonzero(turned)] == [
        (3.133, 29, 0.001)
    ]


def test_itu_depolarisation():
    rows = itu_rows("618-13_A_xpd")
    xpd_db = rain_xpd_db(rows["Ap"], rows["f"] * 1e9, rows["el"], rows["tau"], rows["p"])
    assert xpd_db == approx(rows["XPD"], abs=1e-5)


def test_depolarisation_without_rain_and_at_the_zenith():
    assert np.all(rain_xpd_db(0.0, np.array([1e9, 4e9, 12e9, 55e9]), 5, 45, 0.001) == 100)
    assert rain_xpd_db(20, 12e9, 60, 45, 0.01) < rain_xpd_db(20, 12e9, 90, 45, 0.01) < 100


@pytest.mark.parametrize("site", [(-6.26, 106.85, 0.03, 60), (51.5, -0.14, 0.03, 30), (25.8, -80.2, 0, 20)])
def test_depolarisation_at_4_ghz_is_the_same_paths_at_6_ghz_scaled(site):
    percents = np.array([0.001, 0.01, 0.1])
    low, high = (SlantPaths(*site, f, 45) for f in (4e9, 6e9))
    expected_db = rain_xpd_db(high.attenuation(percents).rain_db, 6e9, site[3], 45, percents) + 3.522
    assert low.xpd_db(percents) == approx(expected_db, abs=0.001)
    # Point by point the loss at 6 GHz is not known, and is estimated from that at 4 GHz.
    estimate_db = rain_xpd_db(low.attenuation(percents).rain_db, 4e9, site[3], 45, percents)
    assert estimate_db == approx(expected_db, abs=3)


def test_a_paths_depolarisation_is_the_formulas_running_minimum():
    paths = SlantPaths(3.133, 101.7, 0.05, 85.8, 29e9, 90)
    formula_db = rain_xpd_db(paths.attenuation(FALLING_PERCENTS).rain_db, 29e9, 85.8, 90, FALLING_PERCENTS)[0]
    assert formula_db[-1] > formula_db.min() + 1
    assert paths.xpd_db(FALLING_PERCENTS)[0] == approx(np.minimum.accumulate(formula_db), abs=0.02)


@pytest.mark.parametrize("site", [(1.35, 103.8, 0, 20, 30e9), (0, 100, 0, 5, 55e9), (5, -75, 0, 90, 50e9)])
def test_rain_is_the_formulas_running_maximum_whatever_is_asked(site):
    paths = SlantPaths(*site, 45)
    percents = np.geomspace(5, 0.001, 20_000)
    formula_db = paths.rain.formula_db(percents)[0]
    assert formula_db[-1] < formula_db.max() - 0.5
    assert paths.attenuation(percents).rain_db[0] == approx(np.maximum.accumulate(formula_db), abs=1e-4)
    assert paths.attenuation(0.001).rain_db.item() == approx(formula_db.max(), abs=1e-4)


def test_bandung_exercise_of_the_slides():
    bandung = (-7, 107.6, 0.7, 80, 6e9, 0)
    older = SlantPaths(*bandung, ZONE_RATES_MM_H["P"], "P.618-5")
    assert older.rain.effective_path_km.item() == approx(2.40, abs=0.005)
    # The slide prints 12 for 0.12, which would give a hundred times the loss at 0.01 %.
    scales = older.attenuation([1, 0.1, 0.01, 0.001]).rain_db[0] / older.rain.reference_db
    assert scales == approx([0.12, 0.38, 1.0, 2.14], abs=0.005)
    assert SlantPaths(*bandung).attenuation(0.01).rain_db.item() == approx(1.73, abs=0.05)


def test_worst_month():
    assert 100 - worst_month_percent(0.1) == approx(99.615, abs=5e-4)
    assert 100 - worst_month_percent(0.01) == approx(99.948, abs=5e-4)
    assert annual_percent(1) == approx(0.30)
    assert annual_percent(worst_month_percent(0.3)) == approx(0.3)


def test_rain_correlation():
    assert rain_correlation(np.array([0, 60, 700])) == approx([1, 0.5553, 0.1104], abs=1e-4)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    latitude=st.floats(-90, 90),
    longitude=st.floats(-180, 360),
    altitude=st.none() | st.floats(-0.5, 9),
    elevation=st.floats(0, 90),
    ghz=st.floats(1, 55),
    tilt=st.floats(0, 90),
    rate=st.none() | st.floats(0, 300),
    method=st.sampled_from(RAIN_METHODS),
)
@example(-29.5, -70.75, None, 50, 20, 45, None, "P.618-13")
@example(78.2, 15.6, None, 3, 12, 45, None, "P.618-13")
@example(90, 0, None, 1, 55, 0, None, "P.618-13")
@example(-90, 360, None, 1, 1, 90, None, "P.618-5")
@example(88.875, 100, None, 10, 30, 45, None, "P.618-13")
@example(0, 180, None, 90, 30, 45, None, "P.618-13")
@example(0, -180, 0, 90, 4, 45, 0, "P.618-13")
@example(1.35, 103.8, None, 20, 30, 45, None, "P.618-13")
@example(27.99, 86.93, 8.8, 50, 22.2, 45, None, "P.618-13")
def test_anywhere_on_earth_losses_are_finite_and_never_fall(
    latitude, longitude, altitude, elevation, ghz, tilt, rate, method
):
    altitude = site_altitude_km(latitude, longitude) if altitude is None else altitude
    paths = SlantPaths(latitude, longitude, altitude, elevation, ghz * 1e9, tilt, rate, method)
    loss = paths.attenuation(FALLING_PERCENTS)
    for part in (*vars(loss).values(), 100 - paths.xpd_db(FALLING_PERCENTS)):
        assert part.shape == (1, len(FALLING_PERCENTS))
        assert np.isfinite(part).all() and part.min() >= 0
        assert np.diff(part).min() >= -1e-12
    assert 0 < paths.clear_db.item() <= loss.gas_db.min()
    assert 0 <= aperture_averaging(30 * tilt / 90, 0.65, ghz * 1e9, elevation) <= 1


def test_a_meridian_is_the_same_by_either_name():
    def losses(longitudes):
        altitudes = site_altitude_km(-16.8, longitudes)
        return np.array(
            [*vars(SlantPaths(-16.8, longitudes, altitudes, 40, 20e9, 45).attenuation(0.1)).values()]
        )

    assert losses(np.array([180, 360, 289.25])) == approx(losses(np.array([-180, 0, -70.75])), abs=1e-9)


def test_one_percentage_for_each_site_and_a_mix_of_rain_rates():
    sites = np.array([-6.26, 51.5]), np.array([106.85, -0.14]), 0, 40, np.array([14e9, 20e9]), 45
    paths = pickle.loads(pickle.dumps(SlantPaths(*sites, np.array([np.nan, 0]))))
    each, every = paths.attenuation([[0.01], [2.5]]), paths.attenuation([0.01, 2.5])
    for name, part in vars(each).items():
        assert part[:, 0] == approx(np.diag(getattr(every, name)))
    assert every.rain_db[0] == approx(SlantPaths(*sites).attenuation([0.01, 2.5]).rain_db[0])
    assert np.all(every.rain_db[1] == 0)


def test_no_sites():
    none = np.empty(0)
    paths = SlantPaths(none, none, site_altitude_km(none, none), none, 12e9, none)
    assert paths.clear_db.shape == (0,)
    assert paths.attenuation([0.1, 1]).rain_db.shape == (0, 2)


@pytest.mark.parametrize("method", RAIN_METHODS)
def test_diversity_anywhere_is_finite_rising_and_no_worse_than_one_site(method):
    random = np.random.default_rng(5)
    latitudes = np.append(random.uniform(-85, 85, 300), [90, -90, -24, 23, 0, 0])
    longitudes = np.append(random.uniform(-180, 180, 300), [0, 0, -69.5, 28, 180, 100])
    away_deg = np.append(random.choice([0, 1e-5, 0.1, 1, 4, np.nan], 300), [0, 0, 0.1, 0.1, 0.1, 0])
    sites = (latitudes, longitudes, site_altitude_km(latitudes, longitudes), 30, 30e9, 45, None, method)
    second = SecondSites(latitudes + away_deg, longitudes + away_deg, 30 + away_deg)
    alone_db = SlantPaths(*sites).attenuation(FALLING_PERCENTS).rain_db
    together_db = SlantPaths(*sites, second).attenuation(FALLING_PERCENTS).rain_db
    assert np.all((together_db >= 0) & (together_db <= alone_db + 1e-12))
    assert np.diff(together_db).min() >= -1e-12
    assert np.array_equal(together_db[np.isnan(away_deg)], alone_db[np.isnan(away_deg)])
    assert together_db[away_deg == 1].sum() < 0.5 * alone_db[away_deg == 1].sum()


def test_a_damaged_map_is_refused(tmp_path, monkeypatch):
    whole = (rasters._data_folder() / "839/v4_esa0height.npz").read_bytes()
    (tmp_path / "cut.npz").write_bytes(whole[: len(whole) // 2])
    monkeypatch.setattr(rasters, "_data_folder", lambda: tmp_path)
    with pytest.raises(OSError, match="reinstall"):
        rasters.cells("cut", (121, 241), np.array([120]), np.array([0]))


def run_python(script):
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, timeout=120
    ).stdout


def test_clear_sky_reads_no_rain_map_and_nothing_imports_itur_or_scipy():
    printed = run_python("""
import sys
from linkwright.models.propagation import rasters
from linkwright.models.propagation.slant_path import SlantPaths
paths = SlantPaths(29.71, -82.43, 0.05, 49, 12.45e9, 45)
paths.clear_db
print(sorted({name.split("/")[0] for name in rasters._rasters}))
paths.attenuation(0.1)
print({"itur", "scipy"} & set(sys.modules))
""")
    assert printed.splitlines() == ["['1510', '836']", "set()"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
def test_a_child_forked_during_a_prefetch_has_the_maps():
    printed = run_python("""
import os
from linkwright.models.propagation.slant_path import SlantPaths, prefetch, site_altitude_km
prefetch(3.133, 101.7, altitude=True, rain=True)
if os.fork() == 0:
    rain = SlantPaths(3.133, 101.7, 0, 80, 12e9, 45).rain
    print(site_altitude_km(3.133, 101.7), rain.path.rate_mm_h.item(), flush=True)
    os._exit(0)
os.wait()
""")
    assert [float(word) for word in printed.split()] == approx([0.05125, 99.14811], abs=1e-4)


def test_two_sites_at_one_spot_seem_to_gain_as_the_docs_warn():
    random = np.random.default_rng(618)
    latitudes, longitudes = random.uniform(-60, 60, 2000), random.uniform(-180, 180, 2000)
    elevations = random.uniform(10, 90, 2000)
    sites = (latitudes, longitudes, site_altitude_km(latitudes, longitudes), elevations, 20e9, 45)
    alone_db = SlantPaths(*sites).attenuation(0.01).rain_db
    together = SlantPaths(*sites, second_sites=SecondSites(latitudes, longitudes, elevations))
    gains = 1 - together.attenuation(0.01).rain_db[alone_db > 0] / alone_db[alone_db > 0]
    assert np.percentile(gains, [50, 95]) == approx([0.12, 0.30], abs=0.005)
