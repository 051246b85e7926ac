"""How often two correlated hops, together, take a link below its threshold.

Each hop's weather is ranked by a standard normal z, and tabulated on a lattice from the median (z = 0)
to 0.001 % of the year. A Gaussian copula joins the two. With independent normals s and w the hops stand
at a·s ± b·w, where a = √((1+ρ)/2) and b = √((1−ρ)/2). A line of constant w is a diagonal of the lattice,
and noise only rises along it, so the outage is the mean over w of Q(s where the noise crosses).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from linkwright.models.maths.arrays import Array, Floats, Indices

LEAST_PERCENT = 0.001
LATTICE_STEPS = 256
_Z_STEP = -NormalDist().inv_cdf(LEAST_PERCENT / 100) / LATTICE_STEPS

_W_STEP = 0.4
_W_NODES = np.arange(-15, 16)
DIAGONAL_COUNT = len(_W_NODES)

DIAGONAL_STEPS = 2 * LATTICE_STEPS  # a power of 8
_FEW_DIAGONALS = 400
_EITHER_END = np.array([[0], [1]])

_TAIL_STEP = 0.004
_TAIL_START = -9.0
_LOG_TAIL = np.log([math.erfc((_TAIL_START + _TAIL_STEP * i) / math.sqrt(2)) / 2 for i in range(6002)])
_LOG_TAIL_RISE = np.diff(_LOG_TAIL)

LATTICE_PERCENT = np.array([50 * math.erfc(_Z_STEP * i / math.sqrt(2)) for i in range(LATTICE_STEPS + 1)])
LATTICE_PERCENT[-1] = LEAST_PERCENT


def _log_tail(z: Array) -> tuple[Array, Array]:
    """The logarithm of the normal distribution's tail beyond z, and its slope."""
    position = np.minimum(np.maximum((z - _TAIL_START) / _TAIL_STEP, 0), len(_LOG_TAIL) - 2)
    below = position.astype(np.intp)
    rise = _LOG_TAIL_RISE[below]
    return _LOG_TAIL[below] + (position - below) * rise, rise / _TAIL_STEP


def percent_at(step: Array) -> Array:
    """The share of the year beyond a step of the lattice, which may be fractional or past its end."""
    return 100 * np.exp(_log_tail(np.minimum(step * _Z_STEP, 14.0))[0])


@dataclass(frozen=True)
class Diagonals:
    """For each link (rows), the lattice's diagonals that stand for w (columns)."""

    uplink_lag: Indices  # steps by which a hop trails the other
    downlink_lag: Indices
    weight: Array
    s_per_step: Array


def diagonals(correlation: Array) -> Diagonals:
    """The quadrature over w, for each link's correlation between its hops, from 0 to 1."""
    spread = np.sqrt(2 * np.maximum(1 - correlation, 1e-12))[:, None]  # of the two z's difference
    offset = _W_NODES * np.maximum(np.round(_W_STEP * spread / _Z_STEP), 1).astype(np.intp)
    weight = np.exp(-0.5 * np.minimum(np.abs(offset) * _Z_STEP / spread, 30) ** 2)
    return Diagonals(
        uplink_lag=np.maximum(-offset, 0),
        downlink_lag=np.maximum(offset, 0),
        weight=weight / weight.sum(axis=1, keepdims=True),
        s_per_step=_Z_STEP / np.sqrt(2 * (1 + correlation))[:, None],
    )


# The noise ratio of some cases, at a step of the uplink's lattice and one of the downlink's. All broadcast.
NoiseAt = Callable[[Indices, Indices, Indices], Array]


def steps_at(lead: Indices, lags: tuple[Indices, Indices]) -> tuple[Indices, Indices]:
    """Where the uplink and the downlink stand on their lattices, so many steps along a diagonal."""
    up_step, down_step = (np.minimum(np.maximum(lead - lag, 0), LATTICE_STEPS) for lag in lags)
    return up_step, down_step


def _log_tail_at(step: Array, lines: Diagonals) -> tuple[Array, Array]:
    return _log_tail((2 * step - lines.uplink_lag - lines.downlink_lag) * lines.s_per_step)


def percent_beyond(step: Array, lines: Diagonals) -> tuple[Array, Array]:
    """The least outage of links that are down from these steps on, and what a step less on each adds."""
    log_tail, slope = _log_tail_at(step, lines)
    parts = 100 * lines.weight * np.exp(log_tail)
    return parts.sum(axis=1), -2 * (parts * slope).sum(axis=1) * lines.s_per_step[:, 0]


def _along(noise_at: NoiseAt, case: Indices, lags: tuple[Indices, Indices], lead: Indices) -> Array:
    return noise_at(case, *steps_at(lead, lags))


def _searched(noise_at: NoiseAt, case: Indices, lags: tuple[Indices, Indices], most_noise: Array) -> Indices:
    """The last step of each diagonal with no more than `most_noise`, or 0."""
    last_good = np.zeros_like(lags[0])
    ways = 2 if last_good.size > _FEW_DIAGONALS else 8  # among few, numpy's calls cost more than its work
    stride, each_way = DIAGONAL_STEPS // ways, np.arange(1, ways).reshape(-1, *[1] * last_good.ndim)
    while stride:
        good = _along(noise_at, case, lags, last_good + stride * each_way) <= most_noise
        last_good += stride * (good[0] if ways == 2 else good.sum(axis=0))
        stride //= ways
    return last_good


class Crossings:
    """Where the noise passes its limit on each diagonal of each case, and the outage that follows."""

    def __init__(
        self, noise_at: NoiseAt, most_noise: Array, lines: Diagonals, guess: Array | None = None
    ) -> None:
        """A good `guess` at `step` saves the search, and a bad one changes nothing."""
        case, lags = np.arange(len(most_noise))[:, None], (lines.uplink_lag, lines.downlink_lag)
        limit = most_noise[:, None]
        if guess is None:
            last_good = _searched(noise_at, case, lags, limit)
        else:
            last_good = np.minimum(np.maximum(guess, 0), DIAGONAL_STEPS - 1).astype(np.intp)
        before, after = _along(noise_at, case, lags, last_good + _EITHER_END[:, None])
        if guess is not None:
            missed = np.nonzero(
                ((before > limit) & (last_good > 0)) | ((after <= limit) & (last_good < DIAGONAL_STEPS - 1))
            )
            if len(rows := missed[0]):
                few = lags[0][missed], lags[1][missed]
                last_good[missed] = found = _searched(noise_at, rows, few, most_noise[rows])
                before[missed], after[missed] = _along(noise_at, rows, few, found + _EITHER_END)
        self._case, self._lags, self._last_good = case, lags, last_good
        self._before, self._after, self._lines = before, after, lines
        self._rise = np.maximum(np.log(after / before), 1e-300)
        part = np.log(limit / before) / self._rise
        self._part = np.minimum(np.maximum(part, 0), 1)
        self._moves = part == self._part
        self.step = last_good + self._part
        log_tail, self._log_slope = _log_tail_at(self.step, lines)
        # The share of the year above the limit, in parts whose sum is the outage.
        self.percent = 100 * lines.weight * np.where(part < 0, 1.0, np.exp(log_tail))

    def falls_per_neper(self, noise_at: NoiseAt, nepers: float) -> Array:
        """By how much the noise falls at each crossing, where a slight change leaves it at `noise_at`."""
        before, after = _along(noise_at, self._case, self._lags, self._last_good + _EITHER_END[:, None])
        left = before / self._before * (1 - self._part) + after / self._after * self._part
        return (1 - left) / nepers

    def slopes(self, fall: Floats) -> tuple[Array, Array]:
        """How fast each crossing moves, and each case's outage, as the noise falls at this rate in nepers."""
        steps = np.where(self._moves, fall / np.maximum(self._rise, 1e-12), 0.0)
        return steps, 2 * (self.percent * self._log_slope * steps).sum(axis=1) * self._lines.s_per_step[:, 0]
