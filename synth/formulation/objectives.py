"""Objectives and limits, as weights on what a design uses and as values read from its budget."""

from dataclasses import dataclass

from linkwright.models.budget.cost import flat_installation, lease_price_per_hz
from linkwright.models.budget.figures import Budget
from linkwright.models.link.channel import Channel
from linkwright.models.maths.arrays import from_db
from linkwright.models.system.network import Quantity, Station

COST = Quantity("cost")
BANDWIDTH = Quantity("bandwidth")
SATELLITE_EIRP = Quantity("satellite_eirp")


@dataclass(frozen=True)
class StationWeights:
    dish_price: float
    other_price: float
    hpa_rating_w: float
    flat: float  # what the station adds whatever it chooses


def station_weights(measure: Quantity, station: Station, upkeep: float) -> StationWeights:
    """What one unit of each of a station's amounts adds to the measure. `upkeep` is its `upkeep_factor`."""
    if measure.name == "cost":
        kept = 1 + upkeep
        return StationWeights(kept + station.installation_share, kept, 0.0, flat_installation(station))
    covered = measure.covers(station.name, station.group)
    return StationWeights(
        float(covered and measure.name in ("equipment_cost", "dish_cost")),
        float(covered and measure.name == "equipment_cost"),
        float(covered and measure.name == "hpa_power"),
        0.0,
    )


def weight_per_leased_hz(measure: Quantity, channel: Channel) -> float:
    """What a hertz adds to the measure: its price for cost, 1 for bandwidth, else 0."""
    if measure.name == "cost":
        return lease_price_per_hz(channel.network, channel.transponder)
    return float(measure.name == "bandwidth" and measure.covers(channel.transponder.name))


def weight_per_share(measure: Quantity, channel: Channel) -> float:
    """What a share of 1 adds to the measure: its watts for satellite EIRP, else 0."""
    counted = measure.name == "satellite_eirp" and measure.covers(channel.transponder.name)
    return channel.full_eirp_w if counted else 0.0


def measured(measure: Quantity, budget: Budget) -> float:
    """In currency, W or Hz. Worked apart from the weights above, so that each checks the other."""
    stations = [each for name, each in budget.stations.items() if measure.covers(name, each.group)]
    transponders = [each for name, each in budget.transponders.items() if measure.covers(name)]
    parts: dict[str, list[float]] = {
        "cost": [budget.cost.total],
        "equipment_cost": [station.cost for station in stations],
        "dish_cost": [station.dish_cost for station in stations],
        "hpa_power": [station.count * (station.hpa_required_w or 0.0) for station in stations],
        "bandwidth": [transponder.leased_hz for transponder in transponders],
        "satellite_eirp": [
            float(from_db(each.eirp_dbw)) for each in transponders if each.eirp_dbw is not None
        ],
    }
    return float(sum(parts[measure.name]))


def unit_of(objective: Quantity, currency: str) -> str:
    """The unit in which a quantity is shown. Every kind of cost is in `currency`."""
    units = {"dish": "m", "hpa_power": "W", "bandwidth": "Hz", "satellite_eirp": "dBW"}
    return (units | {"rate": "bit/s", "margin": "dB", "availability": "%"}).get(objective.name, currency)
