"""Bounds on the power that any kit needs, from the weather that defeats one kit.

A contour is a step on each diagonal of a link's joint distribution, beyond which lies at least the outage
that the link may have. A power that fails at every one of those points fails beyond them, and so is too
little. That holds for any kit and MODCOD, and is close for those like the one that the contour came from.
"""

from dataclasses import dataclass

import numpy as np

from linkwright.models.link.equation import Cases, Links
from linkwright.models.link.hop import CLEAR_SKY
from linkwright.models.maths.arrays import Array, Flags, Indices, take, take_rows
from linkwright.models.propagation import joint_fades
from linkwright.models.propagation.joint_fades import DIAGONAL_COUNT, DIAGONAL_STEPS

_INWARD_STEPS = 1e-4  # covers the rounding of the root that the steps came from


@dataclass(frozen=True)
class Contours:
    """`rows` are their links, and `most_noise` the thresholds that they were found at."""

    rows: Indices
    steps: Array
    most_noise: Array

    @classmethod
    def unknown(cls, count: int) -> "Contours":
        """A place for each link's. Its `most_noise` is NaN until one is kept."""
        return cls(np.arange(count), np.zeros((count, DIAGONAL_COUNT)), np.full(count, np.nan))

    def keep(self, found: "Contours") -> None:
        self.steps[found.rows], self.most_noise[found.rows] = found.steps, found.most_noise

    @classmethod
    def among(cls, links: Links, rows: Indices, steps: Array, most_noise: Array) -> tuple["Contours", Flags]:
        """From crossings, moved inward for rounding or the Sun's part. With whether each then is one."""
        lines, allowed_percent = take(links.diagonals, rows), links.outage_percent[rows]
        percent, per_step = joint_fades.percent_beyond(steps, lines)
        inward = 1.2 * np.maximum(allowed_percent - percent, 0) / np.maximum(per_step, 1e-30) + _INWARD_STEPS
        moved = np.maximum(steps - inward[:, None], 0)
        moved[steps >= DIAGONAL_STEPS - 1] = DIAGONAL_STEPS  # which asks nothing
        return cls(rows, moved, most_noise), joint_fades.percent_beyond(moved, lines)[0] > allowed_percent


def _between(ends: Array, part: Array) -> Array:
    """The harmonic mean: no more than the geometric one, by which the outage is interpolated."""
    return ends[0] * ends[1] / np.maximum(ends[1] + part * (ends[0] - ends[1]), 1e-300)


def _parts(links: Links, cases: Cases, contours: Contours) -> tuple[Array, Array, Indices]:
    """`Links.noise_parts` as [point, kit], and where each contour's points start."""
    lines, below = take(links.diagonals, contours.rows), contours.steps.astype(np.intp)
    # Where one hop has not left clear sky, many diagonals meet the contour at the same point.
    lag = lines.uplink_lag + lines.downlink_lag
    inner = np.where(np.arange(lag.shape[1]) < lag.shape[1] // 2, 1, -1) + np.arange(lag.shape[1])
    repeats = (lag[:, inner] > below) & (lag > lag[:, inner]) & (contours.steps == contours.steps[:, inner])
    number, diagonal = np.nonzero(~repeats & (below < DIAGONAL_STEPS))
    rows, lead = contours.rows[number], below[number, diagonal] + np.array([[0], [1]])
    up_step, down_step = joint_fades.steps_at(
        lead, (lines.uplink_lag[number, diagonal], lines.downlink_lag[number, diagonal])
    )
    up = CLEAR_SKY if links.up is None else take(links.up.lattice, (links.up_rows[rows], up_step, None))
    down = take(links.down.lattice, (links.down_rows[rows], down_step, None))
    chosen = Cases(rows[:, None], take_rows(cases.sender, number), take_rows(cases.receiver, number))
    per_hz, steady = links.noise_parts(links.uplink(chosen, up), links.downlink(chosen, down))
    part = (contours.steps[number, diagonal] - lead[0])[:, None]
    starts = np.searchsorted(number, np.arange(len(contours.rows)))
    return _between(per_hz, part), _between(steady, part), starts


def least_noise(links: Links, cases: Cases, contours: Contours, baud_per_share: Array) -> Array:
    """Lower bounds on the noise ratio in the required weather, as [contour, kit, MODCOD], where linear.

    The ends of `cases` are [contour, kit or 1], and `baud_per_share` is [contour, 1, MODCOD].
    """
    per_hz, steady, starts = _parts(links, cases, contours)
    at_points = np.repeat(baud_per_share, np.diff(starts, append=len(steady)), axis=0)
    return np.minimum.reduceat(at_points * per_hz[:, :, None] + steady[:, :, None], starts)


def least_shares(
    links: Links, cases: Cases, contours: Contours, baud: Array, most_noise: Array, closeness: float
) -> tuple[Array, Flags]:
    """Lower bounds as [contour, kit, MODCOD] in a linear transponder, and which are within `closeness`.

    The ends of `cases` are [contour or 1, kit or 1]. `baud` and `most_noise` are [link, MODCOD].
    """
    per_hz, steady, starts = _parts(links, cases, contours)
    anchor = contours.most_noise[:, None]
    room = np.repeat(anchor, np.diff(starts, append=len(steady)), axis=0) - steady
    need = per_hz / np.maximum(room, 1e-12 * anchor.min())
    least, most, low, high = (
        each.reduceat(figure, starts)[:, :, None]
        for figure in (need, steady)
        for each in (np.minimum, np.maximum)
    )
    anchor, limit, baud = anchor[:, None], most_noise[contours.rows, None], baud[contours.rows, None]
    if not high.any():
        return least * (anchor * baud / limit), most <= least * closeness
    # At another threshold each point's need changes by a factor that lies between these two.
    with np.errstate(divide="ignore", invalid="ignore"):
        of_low, of_high = ((anchor - each) / np.maximum(limit - each, 0) for each in (low, high))
        smaller = np.where(high < anchor, np.minimum(of_low, of_high), np.where(limit <= low, np.inf, 0.0))
        return least * baud * smaller, np.maximum(of_low, of_high) <= smaller * (least / most * closeness)
