"""The paths between a satellite and its stations: geometry, clear-sky loss and weather, a row per site."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linkwright.models.maths.arrays import Array, Floats, Indices, column, from_db, stated_or
from linkwright.models.maths.cores import BATCH_ENTRIES, slices
from linkwright.models.pointing import geometry
from linkwright.models.propagation.joint_fades import LATTICE_PERCENT, LATTICE_STEPS
from linkwright.models.propagation.slant_path import (
    SecondSites,
    SlantPaths,
    prefetch,
    site_altitude_km,
    total_db,
)
from linkwright.models.system.network import Network, PerHop, Station, Transponder, Value

_MEDIAN_PERCENT = 50.0
_EXTRA_RAIN_DB_PER_STEP = 0.5


@dataclass(frozen=True)
class Weather:
    """Losses beyond clear sky. Scintillation is a point antenna's; depolarisation is a power ratio."""

    gas_db: Floats
    wet_db: Floats  # rain and cloud
    scintillation_db: Floats
    depolarisation: Floats

    def fade_db(self, aperture_averaging: Floats) -> Array:
        return total_db(self.gas_db, 0.0, self.wet_db, aperture_averaging * self.scintillation_db)

    @property
    def absorption_db(self) -> Floats:
        return self.gas_db + self.wet_db


CLEAR_SKY = Weather(0.0, 0.0, 0.0, 0.0)


class Sites:
    """Stations as arrays. Coordinates and angles are NaN for a station given by its range alone."""

    def __init__(self, network: Network, stations: Sequence[Station]) -> None:
        self.stations = stations
        self.rows = {station.name: row for row, station in enumerate(stations)}
        self.latitude_deg = self.column(lambda station: station.latitude_deg)
        self.longitude_deg = self.column(lambda station: station.longitude_deg)
        self.altitude_km = self.column(lambda station: station.altitude_km)
        self.satellite_deg = np.nan if network.satellite_deg is None else network.satellite_deg
        self.located = ~np.isnan(self.latitude_deg + self.longitude_deg + self.satellite_deg)
        unknown = self.located & np.isnan(self.altitude_km)
        if unknown.any():
            self.altitude_km[unknown] = site_altitude_km(
                self.latitude_deg[unknown], self.longitude_deg[unknown]
            )
        self.look = geometry.look(self.latitude_deg, self.longitude_deg, self.satellite_deg, self.altitude_km)
        if any(station.elevation_deg is not None for station in stations):
            elevation_deg = stated_or(self.look.elevation_deg, self.column(lambda each: each.elevation_deg))
            range_km = stated_or(self.look.range_km, geometry.range_at_km(elevation_deg))
            self.look = replace(self.look, elevation_deg=elevation_deg, range_km=range_km)
        self.range_km = stated_or(self.column(lambda station: station.range_km), self.look.range_km)

    def column(self, figure: Callable[[Station], float | None]) -> Array:
        return column(map(figure, self.stations))


class Hop(Sites):
    """One direction of one transponder, for the stations that use it."""

    def __init__(
        self, network: Network, transponder: Transponder, stations: Sequence[Station], *, uplink: bool
    ) -> None:
        super().__init__(network, stations)
        self.network, self.transponder, self.uplink = network, transponder, uplink
        self.frequency_hz = self.own(
            PerHop(transponder.uplink_hz or np.nan, transponder.downlink_hz or np.nan)
        )
        self.polarisation = self.own(transponder.polarisation)
        self.tilt_deg = geometry.polarisation_tilt_deg(self.polarisation, self.look.skew_deg)
        if any(station.path_loss_db != PerHop(None, None) for station in stations):
            stated_db = self.column(lambda station: self.own(station.path_loss_db))
            self.range_km = stated_or(geometry.range_for_loss_km(stated_db, self.frequency_hz), self.range_km)
        self.spreading_db_m2 = geometry.spreading_db_m2(self.range_km)
        self.path_loss_db = geometry.free_space_path_loss_db(self.range_km, self.frequency_hz)
        self.other_loss_db = self.column(
            lambda each: self.own(each.other_loss_db) + sum(self.own(db) for _, db in each.losses_db)
        )
        self.clear_db = self.column(lambda station: self.own(station.atmosphere_db))
        if np.isnan(self.clear_db).any():
            self.clear_db = stated_or(self.clear_db, self._to_all_sites(self._paths.clear_db, np.nan))
        # The opposite polarisation counts as occupied wherever the file gives a figure for it.
        self.states_isolation = np.array(
            [
                (transponder.cross_polar_isolation_db, each.cross_polar_isolation_db, each.skew_error_deg)
                != (None, None, None)
                for each in stations
            ]
        )

    def own(self, figures: PerHop[Value]) -> Value:
        return figures.uplink if self.uplink else figures.downlink

    @cached_property
    def _paths(self) -> SlantPaths:
        located = self.located
        second_sites = None
        if any(station.diversity_deg for station in self.stations):
            places = [station.diversity_deg or (np.nan, np.nan) for station in self.stations]
            latitude_deg, longitude_deg = np.array(places)[located].T
            elevation_deg = geometry.look(latitude_deg, longitude_deg, self.satellite_deg).elevation_deg
            second_sites = SecondSites(latitude_deg, longitude_deg, elevation_deg)
        return SlantPaths(
            self.latitude_deg[located],
            self.longitude_deg[located],
            self.altitude_km[located],
            self.look.elevation_deg[located],
            self.frequency_hz,
            self.tilt_deg[located],
            self.column(lambda station: station.rain_rate_mm_h)[located],
            self.network.rain_method,
            second_sites,
        )

    def _to_all_sites(self, values: Array, filler: float) -> Array:
        spread = np.full((len(self.located), *values.shape[1:]), filler)
        spread[self.located] = values
        return spread

    def weather(self, percent: Array) -> Weather:
        """What is exceeded for `percent` of the year, one row of percentages for all sites or one each."""
        if percent.ndim == 2:
            percent = percent[self.located]
        # Past P.618's range, 5 %, the fade falls to nothing at the median, linearly in log p.
        taper = np.clip(np.log10(_MEDIAN_PERCENT / percent), 0, 1)
        loss = self._paths.attenuation(percent)
        gas_db = np.maximum(loss.gas_db - self._paths.clear_db[:, None], 0)
        gas_db, wet_db, scintillation_db = (
            self._to_all_sites(part * taper, 0.0)
            for part in (gas_db, loss.rain_db + loss.cloud_db, loss.scintillation_db)
        )
        depolarisation = np.broadcast_to(0.0, wet_db.shape)
        if self.network.in_the_field or self.states_isolation.any():
            depolarisation = self._to_all_sites(from_db(-self._paths.xpd_db(percent)) * taper, 0.0)
        return Weather(gas_db, wet_db, scintillation_db, depolarisation)

    def weather_of(self, rows: Indices, percent: Array) -> Weather:
        """One percentage for each of `rows`, which may repeat. NaN is clear sky."""
        parts = np.zeros((4, len(rows)))
        waiting = np.flatnonzero(~np.isnan(percent))
        while len(waiting):
            site_percent = np.full(len(self.stations), _MEDIAN_PERCENT)
            site_percent[rows[waiting]] = percent[waiting]
            served = site_percent[rows[waiting]] == percent[waiting]
            found = np.array(list(vars(self.weather(site_percent[:, None])).values()))
            parts[:, waiting[served]] = found[:, rows[waiting[served]], 0]
            waiting = waiting[~served]
        return Weather(*parts)

    @cached_property
    def lattice(self) -> Weather:
        """The whole year at each site, on the lattice of the joint distribution."""
        parts = slices(len(LATTICE_PERCENT), BATCH_ENTRIES // len(self.stations))
        if len(parts) == 1:
            return self.weather(LATTICE_PERCENT)
        # All at once, the working arrays of thousands of sites would take many times the room of the result.
        figures = np.zeros((4, len(self.stations), len(LATTICE_PERCENT)))
        for some in parts:
            for whole, part in zip(figures, vars(self.weather(LATTICE_PERCENT[some])).values(), strict=True):
                if part.any():  # untouched zeros take no memory
                    whole[:, some] = part
        return Weather(*figures)

    def weather_between(self, rows: Indices, step: Array) -> Weather:
        """The lattice at fractional steps. Past its end, rain is added without limit."""
        below = np.minimum(step.astype(np.intp), LATTICE_STEPS - 1)
        part = np.minimum(step - below, 1)
        gas_db, wet_db, scintillation_db, depolarisation = (
            values[rows, below] * (1 - part) + values[rows, below + 1] * part
            for values in vars(self.lattice).values()
        )
        extra_db = _EXTRA_RAIN_DB_PER_STEP * np.maximum(step - LATTICE_STEPS, 0)
        return Weather(gas_db, wet_db + extra_db, scintillation_db, depolarisation)


def prefetch_climate(network: Network) -> None:
    """Start to read the maps that the network's sites will need, while something else is being done."""
    located = [each for each in network.stations.values() if each.latitude_deg is not None]
    links = [link for carrier in network.carriers.values() for link in carrier.links]
    rains = any(link.outage_percent or link.hop_outage_percent for link in links)
    if located and network.satellite_deg is not None:
        prefetch(
            column(each.latitude_deg for each in located),
            column(each.longitude_deg for each in located),
            altitude=any(each.altitude_km is None for each in located),
            rain=rains and any(each.rain_rate_mm_h is None for each in located),
        )
