"""Each term of interference, declared once. The link equation, the budget and the reports loop over them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Literal

import numpy as np

from linkwright.models.link.channel import Channel
from linkwright.models.link.hop import Hop
from linkwright.models.link.terminals import Receiver, Sender, by_pattern, lean_deg
from linkwright.models.maths.arrays import (
    Array,
    Floats,
    Indices,
    column,
    from_db,
    ratio_below,
    stated_or,
)
from linkwright.models.pointing.geometry import look, separation_deg
from linkwright.models.station import antenna
from linkwright.models.system import practice
from linkwright.models.system.bands import band_of
from linkwright.models.system.network import Carrier, Station


@dataclass(frozen=True)
class Exposure:
    """One end of some links, with its kits. `rows` numbers the links, and `sites` the hop's stations."""

    channel: Channel
    hop: Hop
    carriers: Sequence[Carrier]
    rows: Indices
    sites: Indices
    end: Sender | Receiver
    one_baud: Array  # each carrier's, where its stated figures need it; else 1

    def of_station(self, figure: Callable[[Station], float | None]) -> Array:
        return self.hop.column(figure)[self.sites]

    def of_carrier(self, figure: Callable[[Carrier], float | None]) -> Array:
        return column(map(figure, self.carriers))[self.rows]

    def usual(self, *, uplink: bool) -> Floats:
        """1 for each link that takes field practice's interference on that hop, else 0."""
        network = self.channel.network
        if not network.in_the_field:
            return 0.0
        return self.of_carrier(lambda carrier: network.takes_usual_interference(carrier, uplink=uplink))

    def stated_or_usual(self, stated_db: Callable[[Station], float | None], usual_db: float) -> Array:
        """The power ratio of a station's figure; else of field practice's, where that counts; else 0."""
        usual = from_db(-usual_db) * self.usual(uplink=self.hop.uplink)
        return stated_or(from_db(-self.of_station(stated_db)), usual)


@dataclass(frozen=True, kw_only=True)
class Interference:
    """A term in clear sky, over the carrier. As the dish grows it must fall or hold, but for pointing loss.

    `density` is for each hertz, over the carrier at a share of 1, so more power overcomes it. `ratio` holds
    at any power. `fades` says whether the term fades along with the carrier on its hop.
    """

    key: str  # its C/I in the JSON, and its field of `Condition`
    label: str  # its line in the budget
    words: str  # where it is the largest
    hop: Literal["uplink", "transponder", "downlink"]
    fades: bool
    density: Callable[[Exposure], Floats] | None = None
    ratio: Callable[[Exposure], Floats] | None = None
    depolarised: bool = False  # rain adds to it
    needs_path: bool = True  # so that a hop which is given by its C/N0 has none of it

    def __post_init__(self) -> None:
        if self.hop != "downlink" and self.fades and self.density:
            raise TypeError(f"{self.key}: the link equation has no density that fades on the uplink.")
        if self.hop == "transponder" and self.ratio:
            raise TypeError(f"{self.key}: the link equation has only a density in the transponder.")

    def parts(self, exposure: Exposure) -> dict[str, Floats]:
        """By the field of `Sender` or `Receiver` to which each adds."""
        name = "onboard" if self.hop == "transponder" else "fading" if self.fades else "steady"
        works = {f"{name}_per_hz": self.density, f"{name}_ratio": self.ratio}
        return {field: work(exposure) for field, work in works.items() if work}


Reaching = dict[Interference, dict[str, Floats]]  # the terms that reach some links, each with its parts


def _intermodulation(at: Exposure) -> Floats:
    transponder = at.channel.transponder
    if not transponder.bandwidth_hz:
        return 0.0
    passes = at.of_carrier(lambda carrier: not carrier.uplink_only)
    if transponder.carrier_to_intermod_db is not None:
        return passes * from_db(-transponder.carrier_to_intermod_db) / transponder.bandwidth_hz
    usual = passes * at.usual(uplink=False) * (transponder.shared and at.channel.power_is_finite)
    return usual * from_db(-practice.TRANSPONDER_INTERMOD_DB) / transponder.bandwidth_hz


def _hpa_intermodulation(at: Exposure) -> Array:
    shared = at.channel.network.shared_hpas
    several = at.of_station(lambda station: station.name in shared)
    return several * at.stated_or_usual(lambda station: station.hpa_intermod_db, practice.HPA_INTERMOD_DB)


@dataclass(frozen=True)
class _Adjacent:
    """A neighbour as each site sees it. Its density is 0 where it does not count."""

    angle_deg: Array  # from our satellite
    side: float  # 1 to the east, -1 to the west
    density_w_hz: Floats  # of its EIRP; on the uplink, at the flange of its stations


def _adjacent(at: Exposure, longitude_deg: float, density_w_hz: Floats) -> _Adjacent:
    hop = at.hop
    site = (hop.latitude_deg[at.sites], hop.longitude_deg[at.sites])
    hidden = look(*site, longitude_deg).elevation_deg <= 0
    return _Adjacent(
        separation_deg(*site, hop.satellite_deg, longitude_deg),
        np.sign((longitude_deg - hop.satellite_deg + 180) % 360 - 180),
        density_w_hz if hop.uplink else np.where(hidden, 0.0, density_w_hz),
    )


def _usual_neighbours(at: Exposure) -> list[_Adjacent]:
    """One to each side, as full as our own transponder can be."""
    channel, width_hz = at.channel, at.channel.transponder.bandwidth_hz
    if not (width_hz and channel.power_is_finite):
        return []
    per_hz = at.usual(uplink=at.hop.uplink) / width_hz
    if isinstance(at.end, Sender):
        filling_dbw = at.end.flux_dbw_m2 + (at.hop.spreading_db_m2 + at.hop.clear_db)[at.sites]
        density_w_hz = per_hz * from_db(filling_dbw - practice.NEIGHBOUR_STATION_GAIN_DBI)
    else:
        density_w_hz = per_hz * channel.full_eirp_w * at.of_station(lambda each: each.receive_gain_is_known)
    spacing_deg, found = practice.NEIGHBOUR_SPACING_DEG, []
    for side in (-1, 1):
        seen = _adjacent(at, at.hop.satellite_deg + side * spacing_deg, density_w_hz)
        angle_deg = stated_or(seen.angle_deg, practice.TOPOCENTRIC_FACTOR * spacing_deg)
        found.append(replace(seen, angle_deg=angle_deg, side=side))
    return found


def _neighbours(at: Exposure) -> list[_Adjacent]:
    """Those in the band that radiate on this hop."""
    hop = at.hop
    if hop.network.usual_neighbours:
        return _usual_neighbours(at)
    bands = {
        None,
        band_of(hop.transponder.downlink_hz, uplink=False),
        band_of(hop.frequency_hz, uplink=hop.uplink),
    }
    return [
        _adjacent(at, each.longitude_deg, from_db(density_dbw_hz))
        for each in hop.network.neighbours
        for density_dbw_hz in [each.uplink_density_dbw_hz if hop.uplink else each.eirp_density_dbw_hz]
        if each.band in bands and density_dbw_hz is not None
    ]


def _adjacent_uplinks(at: Exposure) -> Array:
    """The neighbours' stations are taken to stand at our sender's site, with S.580 side lobes."""
    assert isinstance(at.end, Sender)
    eirp_w_hz = sum(
        each.density_w_hz * from_db(antenna.sidelobe_envelope_dbi(each.angle_deg, "S.580"))
        for each in _neighbours(at)
    )
    return eirp_w_hz / from_db((at.hop.spreading_db_m2 + at.hop.clear_db)[at.sites] + at.end.flux_dbw_m2)


def _adjacent_downlinks(at: Exposure) -> Array:
    """With the dish leaning to the worse side."""
    hop, dish = at.hop, at.end
    size, error_deg = antenna.wavelengths(dish.diameter_m, hop.frequency_hz), lean_deg(dish)
    leaning_w_hz: dict[int, Floats] = dict.fromkeys((1, -1) if error_deg.any() else (1,), 0.0)
    for each in _neighbours(at):
        for way in leaning_w_hz:
            off_axis_deg = np.maximum(each.angle_deg - way * each.side * error_deg, 0)
            toward = partial(antenna.off_axis_gain_dbi, off_axis_deg, dish.gain_dbi, size)
            heard_w_hz = each.density_w_hz * from_db(by_pattern(hop, at.sites, toward))
            leaning_w_hz[way] = leaning_w_hz[way] + heard_w_hz
    aimed_dbi = dish.gain_dbi - dish.pointing_loss_db - hop.other_loss_db[at.sites]
    return reduce(np.maximum, leaning_w_hz.values()) / from_db(at.channel.site_eirp_dbw[at.sites] + aimed_dbi)


def _cross_polar(at: Exposure) -> Array:
    """Leakage from the opposite polarisation: both antennas', and the feed's misalignment."""
    usual_db, satellite_db = (
        practice.CROSS_POLAR_ISOLATION_DB,
        at.channel.transponder.cross_polar_isolation_db,
    )
    leakage = at.stated_or_usual(lambda station: station.cross_polar_isolation_db, usual_db)
    leakage = leakage + at.stated_or_usual(lambda _: satellite_db, usual_db)
    if at.hop.polarisation != "circular":
        leakage += np.tan(np.radians(at.of_station(lambda station: station.skew_error_deg or 0.0))) ** 2
    return leakage


def _terrestrial_density(at: Exposure) -> Array:
    assert isinstance(at.end, Receiver)
    return ratio_below(-at.of_station(lambda station: station.terrestrial_density_dbw_hz)) / at.end.carrier_w


def _stated(hop: str, at: Exposure) -> Array:
    """A figure for a noise bandwidth is brought to the symbol rate's."""
    ratios = [
        sum(each.ratio(width_hz) for each in terms) * baud / width_hz if terms else 0.0
        for carrier, baud in zip(at.carriers, at.one_baud.tolist(), strict=True)
        for terms, width_hz in [
            (getattr(carrier.stated_interference, hop), carrier.noise_bandwidth_hz or baud)
        ]
    ]
    return np.array(ratios)[at.rows]


TERMS = (
    Interference(
        key="c_i_intermod_db",
        label="intermodulation",
        words="intermodulation",
        hop="transponder",
        fades=False,
        density=_intermodulation,
        needs_path=False,
    ),
    Interference(
        key="c_i_hpa_intermod_db",
        label="the HPA's intermodulation",
        words="the HPA's intermodulation",
        hop="uplink",
        fades=True,
        ratio=_hpa_intermodulation,
    ),
    Interference(
        key="c_i_echo_db",
        label="the modem's own echo",
        words="the modem's own echo",
        hop="uplink",
        fades=False,
        ratio=lambda at: at.of_carrier(
            lambda each: each.echo_density_ratio * 10 ** (-each.cancellation_db / 10)
        ),
    ),
    Interference(
        key="c_i_adjacent_up_db",
        label="adjacent satellites, uplink",
        words="adjacent satellites' uplinks",
        hop="uplink",
        fades=False,
        density=_adjacent_uplinks,
    ),
    Interference(
        key="c_i_adjacent_down_db",
        label="adjacent satellites, downlink",
        words="adjacent satellites' downlinks",
        hop="downlink",
        fades=True,
        density=_adjacent_downlinks,
    ),
    Interference(
        key="c_i_cross_polar_up_db",
        label="cross-polar, uplink",
        words="uplink cross-polar interference",
        hop="uplink",
        fades=False,
        ratio=_cross_polar,
        depolarised=True,
    ),
    Interference(
        key="c_i_cross_polar_down_db",
        label="cross-polar, downlink",
        words="downlink cross-polar interference",
        hop="downlink",
        fades=True,
        ratio=_cross_polar,
        depolarised=True,
    ),
    Interference(
        key="c_i_terrestrial_db",
        label="terrestrial",
        words="terrestrial interference",
        hop="downlink",
        fades=False,
        density=_terrestrial_density,
        ratio=lambda at: ratio_below(at.of_station(lambda station: station.terrestrial_c_i_db)),
    ),
    Interference(
        key="c_i_stated_up_db",
        label="stated, uplink",
        words="stated uplink interference",
        hop="uplink",
        fades=False,
        ratio=partial(_stated, "uplink"),
        needs_path=False,
    ),
    Interference(
        key="c_i_stated_down_db",
        label="stated",
        words="stated interference",
        hop="downlink",
        fades=True,
        ratio=partial(_stated, "downlink"),
        needs_path=False,
    ),
)
