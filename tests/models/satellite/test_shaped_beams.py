"""Contours traced from beams whose level is known everywhere give that level back."""

import numpy as np
import pytest
import shapely
from shaped_beams import STYLES, ShapedBeam, elevation_deg, sites_deg

from linkwright.models.satellite.contour_footprint import Contour, ContourFootprint

SEEDS = range(12)
# The tracing itself is only this true.
TRACING_DB = 0.15


def read_back(seed, style):
    """The beam, and for each site its place, what is read and the truth. Slots go all round the Earth."""
    beam, slot_deg = ShapedBeam.random(seed), 30.0 * seed
    drawn = [
        Contour(level_db, np.column_stack([(points[:, 0] + slot_deg + 180) % 360 - 180, points[:, 1]]))
        for level_db, points in beam.contours(style, seed)
    ]
    east_deg, north_deg = sites_deg(seed, 3000)
    found_db = ContourFootprint(drawn, 60, slot_deg).level_db(north_deg, east_deg + slot_deg)
    return beam, shapely.points(east_deg, north_deg), found_db, beam.level_db(east_deg, north_deg)


def patches(beam):
    """Each connected patch of ground between two levels, its lower level, and which of the two bound it."""
    tracer = beam.tracer(0)
    for low_db in beam.levels_db:
        for points, starts in zip(*tracer.filled(low_db, low_db + beam.step_db), strict=True):
            shell, *holes = np.split(points, starts[1:-1])
            edge_db = beam.level_db(*points.T) - low_db
            # An edge along the horizon may come near a level without being its contour.
            near_db = np.where(elevation_deg(*points.T) < 0.5, 0.01, TRACING_DB)
            bounded = (edge_db < near_db).any(), (edge_db > beam.step_db - near_db).any()
            yield shapely.Polygon(shell, holes), *bounded


@pytest.mark.parametrize("style", STYLES)
def test_a_site_reads_within_half_a_step_and_none_in_the_beam_is_outside(style):
    band_errors = []
    for seed in SEEDS:
        beam, sites, found_db, true_db = read_back(seed, style)
        assert not np.isnan(found_db[true_db > 40 + TRACING_DB]).any()
        assert np.isnan(found_db[true_db < 40 - beam.step_db / 2]).all()
        on_top = np.zeros(len(sites), bool)
        for ground, _, has_higher in patches(beam):
            on_top |= not has_higher and shapely.contains_xy(ground, shapely.get_coordinates(sites))
        errors = (found_db - true_db) / beam.step_db
        # Nothing shows how far a summit rises above its last contour, so it reads low and never high.
        assert (errors[on_top] > -1 - TRACING_DB).all() and (errors[on_top] < TRACING_DB).all()
        band_errors += list(np.abs(errors[~on_top & ~np.isnan(errors)]))
    # Two beams may share their contours and differ by nearly a step between them, so a few must miss.
    assert np.mean(np.array(band_errors) > 0.5) < 0.001
    assert max(band_errors) < 0.75
    assert np.median(band_errors) < 0.05


def test_the_beams_have_dips_holes_islands_and_open_contours():
    beams = [ShapedBeam.random(seed) for seed in SEEDS]
    lowest = [[points for level_db, points in beam.contours("lines") if level_db == 40] for beam in beams]
    rings = [[shapely.Polygon(each) for each in lines if (each[0] == each[-1]).all()] for lines in lowest]
    assert sum(any(not has_lower for _, has_lower, _ in patches(beam)) for beam in beams) >= 3
    assert any(one.contains_properly(other) for own in rings for one in own for other in own)
    assert any(one.disjoint(other) for own in rings for one in own for other in own)
    assert sum(len(own) < len(lines) for own, lines in zip(rings, lowest, strict=True)) >= 3


def test_the_errors_that_the_docs_give():
    errors = {"between": [], "dip": [], "top": []}
    for seed in range(100):
        beam, sites, found_db, true_db = read_back(seed, "lines")
        error = (found_db - true_db) / beam.step_db
        for ground, has_lower, has_higher in patches(beam):
            inside = shapely.contains_xy(ground, shapely.get_coordinates(sites)) & ~np.isnan(error)
            errors["top" if not has_higher else "between" if has_lower else "dip"] += list(error[inside])
    found = {
        where: [len(each), np.median(np.abs(each)), 100 * np.mean(np.abs(each) > 0.5), min(each), max(each)]
        for where, each in errors.items()
    }
    assert found == {
        "between": pytest.approx([24441, 0.03, 0.02, -0.59, 0.70], rel=0.01, abs=0.01),
        "dip": pytest.approx([116, 0.09, 0, -0.38, 0.45], rel=0.01, abs=0.01),
        "top": pytest.approx([2109, 0.30, 26.3, -0.98, 0], rel=0.01, abs=0.01),
    }
