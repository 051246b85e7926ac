import numpy as np
import pytest
from pytest import approx

from linkwright.models.maths.roots import falling_root_by_slope

SHAPES = {
    "straight": lambda x: (-x, -np.ones_like(x)),
    "Newton's steps diverge": lambda x: (-np.arctan(5 * x), -5 / (1 + 25 * x**2)),
    "flat far off": lambda x: (-np.clip(x, -0.1, 0.1), -1.0 * (abs(x) < 0.1)),
    "the slope is wrong": lambda x: (-x, np.full_like(x, -0.3)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_root_is_found_or_else_the_nearest_end(shape):
    dice = np.random.default_rng(0)
    roots, starts, ends = dice.uniform(-6, 6, 200), dice.uniform(-5, 5, 200), np.full(200, 5.0)
    found = falling_root_by_slope(lambda x, which: SHAPES[shape](x - roots[which]), starts, -ends, ends)
    assert found == approx(roots.clip(-5, 5), abs=1e-7)
