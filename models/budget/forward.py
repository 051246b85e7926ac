"""The forward budget of a design: a network with one kit at each station and one MODCOD on each carrier."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from linkwright.models.budget import cost, faults
from linkwright.models.budget.carriers import carrier_figures
from linkwright.models.budget.conditions import records
from linkwright.models.budget.figures import (
    BillLine,
    Budget,
    CarrierFigures,
    Cost,
    StationFigures,
    TransponderFigures,
)
from linkwright.models.budget.operation import Operation, operations
from linkwright.models.link.channel import Channel, channels_of
from linkwright.models.link.hop import Sites
from linkwright.models.maths.arrays import from_db, to_db
from linkwright.models.system.equipment import Part
from linkwright.models.system.network import Network
from linkwright.models.system.tdma import tdma_groups

_EXTRA_NAMES = {"fixed_cost": "fixed cost", "upc": "UPC", "tracking": "tracking"}


def work_budget(design: Network) -> Budget:
    """Every figure, cost and fault of a network whose choices are all fixed."""
    channels = channels_of(design)
    running = {name: operations(channel) for name, channel in channels.items()}
    everything = [operation for each in running.values() for operation in each]
    found = {name: each for operation in everything for name, each in carrier_figures(operation).items()}
    carriers = {name: found[name] for name in design.carriers}
    units = cost.units_bought(design.stations.values())
    stations = _station_figures(design, everything, carriers, units)
    transponders = {name: _transponder_figures(channels[name], running[name]) for name in channels}
    bill = tuple(_bill(design, units))
    equipment = sum(station.cost for station in stations.values())
    lease = sum(transponder.lease_cost for transponder in transponders.values())
    installation = sum(
        each.installation_share * stations[name].dish_cost + cost.flat_installation(each)
        for name, each in design.stations.items()
    )
    upkeep = equipment * cost.upkeep_factor(design)
    estimated = any(line.estimate for line in bill)
    return Budget(
        Cost(
            design.currency,
            equipment + lease + installation + upkeep,
            equipment,
            lease,
            design.horizon_months,
            estimated,
            cost.left_out(design),
            installation,
            upkeep,
        ),
        transponders,
        stations,
        carriers,
        bill,
        faults=(
            *(fault for operation in everything for fault in faults.operation_faults(operation)),
            *faults.tdma_faults(design),
            *(fault for each in stations.items() for fault in faults.station_faults(*each)),
            *(
                fault
                for name, used in transponders.items()
                for fault in faults.transponder_faults(design.transponders[name], used)
            ),
        ),
        warnings=tuple(text for operation in everything for text in faults.usual_limit_warnings(operation)),
        operations=tuple(everything),
    )


def _carrier_rows(running: Sequence[Operation]) -> Iterator[tuple[Operation, int]]:
    for operation in running:
        for row, (carrier, link) in enumerate(operation.links.pairs):
            if link is carrier.links[0]:
                yield operation, row


def _transponder_figures(channel: Channel, running: Sequence[Operation]) -> TransponderFigures:
    network, transponder = channel.network, channel.transponder
    groups, tdma = defaultdict(list), tdma_groups(network)
    for operation, row in _carrier_rows(running):
        carrier = operation.links.carriers[row]
        count = 1 if carrier.sender is None else network.stations[carrier.sender].count
        width_hz = float(channel.slot_hz(operation.baud[row], carrier.spacing))
        both = operation.links.carriers
        if carrier.paired_with and row != np.argmax(operation.baud * [each.spacing for each in both]):
            width_hz = 0.0  # it lies within its partner's slot
        usage = count, width_hz, channel.output(operation.share[row])
        contention = tdma[carrier.name].contention if carrier.contention else None
        groups[carrier.group or carrier.name, contention].append(usage)
    allocated_hz = share = 0.0
    for (_, contention), usages in groups.items():
        counts, widths_hz, shares = np.array(usages).T
        allocated_hz += float(cost.contended(counts @ widths_hz, widths_hz.max(), contention))
        share += float(cost.contended(counts @ shares, shares.max(), contention))
    equivalent_hz = share * channel.hertz_per_share
    leased_hz = float(cost.leased_hz(transponder, allocated_hz, equivalent_hz))
    eirp_is_known = network.tells_eirp(transponder.name)
    partly_used = transponder.in_use_hz or transponder.in_use_share
    return TransponderFigures(
        bandwidth_hz=transponder.bandwidth_hz,
        allocated_hz=allocated_hz,
        power_equivalent_hz=equivalent_hz or None,
        leased_hz=leased_hz,
        power_share=share if channel.power_is_finite else None,
        eirp_dbw=float(to_db(share * channel.full_eirp_w)) if eirp_is_known else None,
        lease_cost=leased_hz * cost.lease_price_per_hz(network, transponder),
        in_use_hz=transponder.in_use_hz if partly_used else None,
        in_use_share=transponder.in_use_share if partly_used else None,
    )


def _station_figures(
    design: Network,
    running: Sequence[Operation],
    carriers: Mapping[str, CarrierFigures],
    units: Counter[Part],
) -> dict[str, StationFigures]:
    required_w: dict[str | None, float] = defaultdict(float)
    backoffs_db, shared = {}, design.shared_hpas
    for operation, row in _carrier_rows(running):
        name, backoff_db = operation.links.carriers[row].sender, operation.mode.hpa_backoff_db[row]
        if name is not None and (hpas := design.stations[name].hpas):
            backoff_db += design.stations[name].derating_db(hpas[0], several=name in shared)
        sender = operation.cases.sender
        needed_w = sender.rating_w[row] * operation.share[row] + sender.load_w[row]
        required_w[name] += float(needed_w * from_db(backoff_db))
        backoffs_db[name] = float(backoff_db)
    merits_db_k = {
        name: link.clear.g_over_t_db_k
        for carrier in reversed(list(carriers.values()))
        for name, link in carrier.links.items()
    }
    sites = Sites(design, list(design.stations.values()))
    places = {
        "latitude_deg": sites.latitude_deg,
        "longitude_deg": sites.longitude_deg,
        "altitude_m": sites.altitude_km * 1e3,
        **vars(sites.look),
        "range_km": sites.range_km,
    }
    figures = {}
    for station, place in zip(sites.stations, records(places, len(sites.stations)), strict=True):
        prices = {
            kind: station.units_bought(kind) * part.unit_price(units[part])
            for kind, part in cost.bought_parts(station)
        }
        sends, sized = station.name in backoffs_db, required_w.get(station.name)
        figures[station.name] = StationFigures(
            group=station.group,
            count=station.count,
            **place,
            diversity=station.diversity_deg is not None,
            dish_m=station.dishes[0].diameter_m if station.dishes else None,
            hpa_w=station.hpas[0].power_w if station.hpas else None,
            hpa_required_w=sized or None,
            hpa_backoff_db=backoffs_db.get(station.name) if sized else None,
            lnb_k=station.lnbs[0].noise_k if station.lnbs else None,
            upc_db=station.upcs_db[0] if sends else None,
            g_over_t_db_k=merits_db_k.get(station.name),
            dish_cost=prices.get("dish", 0.0),
            cost=sum(prices.values()) + station.kits_bought * sum(cost.extras_of(station).values()),
            tracking=station.tracks,
            redundancy=station.redundancy if station.is_redundant and (sized or station.lnbs) else None,
            hpa_type=(station.hpa_type or next((e.hpa_type for e in station.hpas), None)) if sized else None,
            hpa_headroom_db=station.hpa_headroom_db if sized else None,
        )
    return figures


def _bill(design: Network, units: Counter[Part]) -> Iterator[BillLine]:
    kinds = {part: kind for each in design.stations.values() for kind, part in cost.bought_parts(each)}
    for part in sorted(units, key=lambda part: (kinds[part], part.price, part.name)):
        price = part.unit_price(units[part])
        yield BillLine(
            kinds[part], part.name, units[part], price, price * units[part], part.estimate, part.priced
        )
    extras: Counter[tuple[str, float, bool]] = Counter()
    for station in design.stations.values():
        for kind, price in cost.extras_of(station).items():
            extras[kind, price, kind in station.estimated] += station.kits_bought
    for (kind, price, estimate), count in extras.items():
        if price:
            yield BillLine(kind, _EXTRA_NAMES[kind], count, price, price * count, estimate)
