"""Roots of many monotonic functions at once.

scipy has the same method, but importing it takes longer than a whole design.
"""

from collections.abc import Callable

import numpy as np

from linkwright.models.maths.arrays import Array, Indices

_TOLERANCE, _NEAR = 1e-10, 1e-7
_MOST_STEPS, _SECANT_STEPS = 120, 8


def falling_root(function: Callable[[Array, Indices], Array], low: Array, high: Array) -> Array:
    """Where each falling function reaches zero, or the end of [low, high] nearest to that.

    `function(x, which)` gives finite values for the functions numbered `which`. Steps follow
    Chandrupatla (1997): inverse quadratic where that is safe, else bisection.
    """
    everyone = np.arange(len(low))
    at_low, at_high = function(low, everyone), function(high, everyone)
    root: Array = np.where(at_low <= 0, low, high)
    which = np.flatnonzero((at_low > 0) & (at_high < 0))
    new, other, at_new, at_other = low[which], high[which], at_low[which], at_high[which]
    step = np.clip(at_new / (at_new - at_other), 0.02, 0.98)
    for _ in range(_MOST_STEPS):
        if not len(which):
            break
        trial = new + step * (other - new)
        at_trial = function(trial, which)
        same_side = (at_trial > 0) == (at_new > 0)
        old, at_old = np.where(same_side, new, other), np.where(same_side, at_new, at_other)
        other, at_other = np.where(same_side, other, new), np.where(same_side, at_other, at_new)
        new, at_new = trial, at_trial
        width = np.abs(other - new)
        hit = np.abs(at_new) < _TOLERANCE
        root[which] = np.where(hit | (at_new <= 0), new, other)
        with np.errstate(all="ignore"):
            along, rise = (new - other) / (old - other), (at_new - at_other) / (at_old - at_other)
            step = at_new / (at_other - at_new) * at_old / (at_other - at_old)
            step += (old - new) / (other - new) * at_new / (at_old - at_new) * at_other / (at_old - at_other)
            step = np.where((rise**2 < along) & ((1 - rise) ** 2 < 1 - along), step, 0.5)
            least_step = 0.1 * _TOLERANCE / width
        step = np.minimum(np.maximum(step, least_step), 1 - least_step)
        going = ~hit & (width > _TOLERANCE)
        if not going.all():
            which, new, other, step = which[going], new[going], other[going], step[going]
            at_new, at_other = at_new[going], at_other[going]
    return root


def falling_root_by_slope(
    function: Callable[[Array, Indices], tuple[Array, Array]], start: Array, low: Array, high: Array
) -> Array:
    """The same, for a function that also gives its slope: Newton's steps, within a shrinking bracket."""
    root, which, now = start.copy(), np.arange(len(start)), start
    low_is_tried, high_is_tried = np.zeros((2, len(start)), bool)
    last_step = older_step = np.full(len(start), np.inf)
    for _ in range(_MOST_STEPS):
        if not len(which):
            break
        value, slope = function(now, which)
        above = value > 0
        low, high = np.where(above, now, low), np.where(above, high, now)
        low_is_tried, high_is_tried = low_is_tried | above, high_is_tried | ~above
        trial = now - value / np.minimum(slope, -1e-30)
        within = np.minimum(np.maximum(trial, low), high)
        step = np.abs(within - now)
        # So short a step from so near a value lands well within the tolerance.
        hit = np.abs(value) < np.where(step < _NEAR, _NEAR, _TOLERANCE)
        root[which] = np.where(hit, within, high)
        stalls = ((trial >= high) & high_is_tried) | ((trial <= low) & low_is_tried)
        stalls |= (2 * step > older_step) & low_is_tried & high_is_tried
        following = np.where(stalls, (low + high) / 2, within)
        now, last_step, older_step = following, np.abs(following - now), last_step
        going = ~hit & (high - low > _TOLERANCE)
        if not going.all():
            which, now, low, high = which[going], now[going], low[going], high[going]
            low_is_tried, high_is_tried = low_is_tried[going], high_is_tried[going]
            last_step, older_step = last_step[going], older_step[going]
    return root


def fixed_point(function: Callable[[Array, Indices], Array], start: Array, low: Array, high: Array) -> Array:
    """Where each function that never rises equals its argument, or the end of [low, high] nearest to that.

    Secant steps within a shrinking bracket: few, where the function is nearly flat. The point returned is the
    last at which `function(x, which)` was asked.
    """
    point, low, high = start.copy(), low.copy(), high.copy()
    which, last, at_last = np.arange(len(start)), np.full(len(start), np.nan), np.full(len(start), np.nan)
    for number in range(_MOST_STEPS):
        now = point[which]
        value = function(now, which)
        # The root lies between the point and the function's value there.
        low, high = np.clip(np.minimum(now, value), low, high), np.clip(np.maximum(now, value), low, high)
        with np.errstate(all="ignore"):
            slope = np.fmin((value - at_last) / (now - last), 0.0)
        step = np.clip(now + (value - now) / (1 - slope), low, high)
        step = step if number < _SECANT_STEPS else (low + high) / 2
        going = high - low > 10 * _TOLERANCE  # the function may itself be a root
        which = which[going]
        last, at_last, low, high = (each[going] for each in (now, value, low, high))
        if not len(which) or number == _MOST_STEPS - 1:
            break
        point[which] = step[going]
    return point
