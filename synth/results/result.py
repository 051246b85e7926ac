"""What `design`, `budget` and the studies return. Field names are the keys of the JSON result."""

import html
import math
from dataclasses import dataclass, field, is_dataclass
from typing import TYPE_CHECKING, Any

from linkwright.models.budget.figures import (
    BillLine,
    CarrierFigures,
    Circuit,
    Cost,
    Fault,
    PlanRow,
    StationFigures,
    TransponderFigures,
)
from linkwright.models.system.network import Network
from linkwright.models.system.practice import IDEAL
from linkwright.problems.files.problem import Problem
from linkwright.problems.values.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

Row = dict[str, Any]

_BEST_PART = {"dish_m": max, "hpa_w": max, "tracking": max, "upc_db": max, "lnb_k": min}
_CIRCUIT_KEY = "circuit_availability_percent"  # in a table, the worst circuit of a station or of a point


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value)
    if value is None or isinstance(value, str):
        return value
    if is_dataclass(value):
        return {key: _plain(each) for key, each in vars(value).items() if not key.startswith("_")}
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value


def _flat(figures: Any) -> Row:
    return {
        key: value
        for key, value in vars(figures).items()
        if not (is_dataclass(value) or isinstance(value, dict) or key.endswith(("faded", "uplink")))
    }


def _frame(rows: list[Row]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows)


@dataclass(frozen=True)
class Objective:
    """`bound` is what no design can beat. `gap` is a fraction, on linear values."""

    name: str
    unit: str
    sense: str  # minimise or maximise
    value: float | None
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class Binding:
    """Something that limits the design. `kind` is lease, transponder, hop, site, hpa, mask or limit."""

    kind: str
    subject: str
    text: str


@dataclass(frozen=True)
class RunnerUp:
    """The outcome of forcing one choice another way: its objective and extra cost, or why it fails."""

    change: str
    reoptimised: bool  # false where the other choices were held as they are
    value: float | None
    extra_cost: float | None
    failure: str | None
    # The station or carrier, and the dish or MODCOD that it was given.
    _forced: tuple[str, Any] | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Worth:
    """What a change to the requirement does to the best design's cost; None if no design is left."""

    change: str
    extra_cost: float | None
    value: float | None = None  # of the objective


@dataclass(frozen=True)
class PriceWorth:
    """What the total moves by when one price rises by 10 %, with the design as it is."""

    name: str
    extra_cost: float


@dataclass(frozen=True)
class LeaseRange:
    """The lease prices, per MHz and month, over which the same kits and MODCODs stay best."""

    transponder: str
    price: float
    lowest: float
    highest: float | None  # None if no higher price changes them


@dataclass(frozen=True)
class PriceCheck:
    """Whether the choice survives when prices of `parts` (hardware, dish or HPA) change by `factor`."""

    parts: str
    factor: float
    survives: bool
    regret: float | None  # what keeping the choice would then cost; None if no design is left
    instead: str | None


@dataclass(frozen=True)
class Sensitivity:
    requirements: tuple[Worth, ...]
    prices: tuple[PriceWorth, ...]
    lease_ranges: tuple[LeaseRange, ...]
    price_checks: tuple[PriceCheck, ...]


@dataclass(frozen=True)
class Remedy:
    """One change that gives a design where there was none. Given to `--set`, `overrides` cost `cost`."""

    change: str
    cost: float
    overrides: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reasons:
    binding: tuple[Binding, ...] = ()
    runners_up: tuple[RunnerUp, ...] = ()
    sensitivity: Sensitivity | None = None
    remedies: tuple[Remedy, ...] = ()
    standardisation_cost: float | None = None  # what the limits on `kits` add


@dataclass(frozen=True)
class Practice:
    """`shortfall_db` is that of the worst link in the field, where `design` was given no practice."""

    name: str = IDEAL
    shortfall_db: float | None = None


@dataclass(frozen=True, repr=False)
class Result:
    """A design with its budget, or the reasons why there is none.

    `status` is optimal, feasible, infeasible, unknown or, from `budget`, checked. With no design the
    three mappings are empty and `faults` says what fails.
    """

    version: int
    name: str | None
    status: str
    closes: bool
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    objective: Objective | None
    cost: Cost | None
    transponders: dict[str, TransponderFigures]
    stations: dict[str, StationFigures]
    carriers: dict[str, CarrierFigures]
    bill_of_materials: tuple[BillLine, ...]
    faults: tuple[Fault, ...]
    unserved: dict[str, str]  # sites left out, and why
    reasons: Reasons
    _problem: Problem = field(compare=False)
    _design: Network | None = field(compare=False)
    verified: bool | None = None  # true where the whole model was asked, and agrees
    practice: Practice = field(default=Practice())
    circuits: tuple[Circuit, ...] = ()
    plan: tuple[PlanRow, ...] = ()
    _solution: Any = field(default=None, compare=False)  # the search's own record of it

    def __getstate__(self) -> Row:
        """The search's record holds every table, and is not worth carrying to another process."""
        return vars(self) | {"_solution": None}

    def _fixed_network(self, path: object) -> Network:
        if self._design is None:
            raise InputError(f"{path}: this result holds no design. Save one that `design` returned.")
        return self._design

    def __repr__(self) -> str:
        return f"<Result {self.status}, closes={self.closes}, cost={self.cost and self.cost.total}>"

    def to_dict(self) -> Row:
        """The JSON result."""
        return _plain(self)

    def _worst_circuit(self) -> Circuit | None:
        known = [each for each in self.circuits if each.availability_percent is not None]
        return min(known, key=lambda each: each.availability_percent or 0.0, default=None)

    def _link_rows(self) -> list[Row]:
        return [
            {"carrier": name, "receiver": receiver, **_flat(link), "clear_es_n0_db": link.clear.es_n0_db}
            for name, carrier in self.carriers.items()
            for receiver, link in carrier.links.items()
        ]

    def _site_rows(self) -> list[Row]:
        """A row for each station, with the carrier that it sends and the link that it receives.

        Columns carry the name of the file's carrier; a station that hears a whole group shows the worst.
        """
        rows = {name: {"station": name, **_flat(station)} for name, station in self.stations.items()}
        for name, carrier in self.carriers.items():
            prefix = carrier.group or name
            for receiver, link in carrier.links.items():
                figures = {
                    "modcod": link.modcod,
                    "margin_db": link.margin_db,
                    "availability_percent": link.availability_percent,
                    "outage_count": link.outage_count,
                    "worst_year_percent": link.worst_year_percent,
                    "sun_outage_minutes": link.sun_outage_minutes,
                    "sun_outage_counted": link.sun_outage_counted,
                }
                if link.clear_modcod:
                    figures |= {"clear_modcod": link.clear_modcod, "mean_rate_bit_s": link.mean_rate_bit_s}
                if carrier.group:
                    figures |= {"allocated_hz": carrier.allocated_hz, "power_share": carrier.power_share}
                row = rows[carrier.sender if carrier.group and carrier.sender else receiver]
                if link.margin_db <= row.get(f"{prefix}.margin_db", link.margin_db):
                    row |= {f"{prefix}.{key}": value for key, value in figures.items()}
        for circuit in self.circuits:
            if (percent := circuit.availability_percent) is not None:
                for row in (rows[name] for name in circuit.stations):
                    row[_CIRCUIT_KEY] = min(percent, row.get(_CIRCUIT_KEY, percent))
        return [*rows.values(), *({"station": name, "unserved": why} for name, why in self.unserved.items())]

    def station_table(self) -> "pd.DataFrame":
        """One row for each site, unserved ones included."""
        return _frame(self._site_rows())

    def carrier_table(self) -> "pd.DataFrame":
        return _frame([{"carrier": name, **_flat(carrier)} for name, carrier in self.carriers.items()])

    def link_table(self) -> "pd.DataFrame":
        return _frame(self._link_rows())

    def bill_table(self) -> "pd.DataFrame":
        return _frame([_flat(line) for line in self.bill_of_materials])

    def _repr_html_(self) -> str:
        summary = _frame([self._summary() | {"currency": self.cost and self.cost.currency}])
        faults = _frame([_flat(fault) for fault in self.faults])
        return _html([summary, faults, self.station_table(), self.carrier_table()], self.warnings)

    def _summary(self) -> Row:
        links = [link for carrier in self.carriers.values() for link in carrier.links.values()]
        return {
            "status": self.status,
            "objective": self.objective and self.objective.value,
            "cost": self.cost and self.cost.total,
            "equipment_cost": self.cost and self.cost.equipment,
            "prices_estimated": self.cost and self.cost.estimated,
            "leased_hz": sum(each.leased_hz for each in self.transponders.values()) if links else None,
            "margin_db": min((link.margin_db for link in links), default=None),
        }


def _html(tables: list["pd.DataFrame"], warnings: tuple[str, ...]) -> str:
    def figure(value: float) -> str:
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"

    shown = [
        table.dropna(axis=1, how="all")
        .fillna(math.nan)
        .to_html(index=False, na_rep="", max_rows=60, float_format=figure)
        for table in tables
        if len(table)
    ]
    return "".join([*shown, *(f"<p>{html.escape(text)}</p>" for text in warnings)])


@dataclass(frozen=True)
class Point:
    """One design of a study. `values` holds what was varied: numbers for a trade, the file's text else."""

    values: Row
    result: Result
    knee: bool = False


@dataclass(frozen=True, repr=False)
class Study:
    """A trade, sweep or comparison. `units` gives the unit of each numeric entry of the points' values."""

    version: int
    kind: str
    name: str | None
    points: tuple[Point, ...]
    units: dict[str, str]
    warnings: tuple[str, ...]
    complete: bool  # false if it was interrupted

    def __repr__(self) -> str:
        return f"<Study {self.kind}, {len(self.points)} points>"

    def to_dict(self) -> Row:
        points = [{**each.result.to_dict(), "values": each.values, "knee": each.knee} for each in self.points]
        return _plain({**vars(self), "points": ()}) | {"points": points}

    def _rows(self) -> list[Row]:
        """Groups are summarised by their best of each part. One that no point has gets no column."""
        rows, stations = [], (each for point in self.points for each in point.result.stations.items())
        used = {
            (each.group or name, key) for name, each in stations for key in _BEST_PART if getattr(each, key)
        }
        for point in self.points:
            row = point.values | point.result._summary()
            for name, station in point.result.stations.items():
                for key, best in _BEST_PART.items():
                    column, size = f"{station.group or name}.{key}", getattr(station, key)
                    if size is not None and (station.group or name, key) in used:
                        row[column] = best(size, row.get(column, size))
            for name, carrier in point.result.carriers.items():
                if carrier.group is None:
                    row[f"{name}.modcod"] = carrier.modcod
            if circuit := point.result._worst_circuit():
                row[_CIRCUIT_KEY] = circuit.availability_percent
            if self.kind == "trade":
                row["knee"] = point.knee
            if point.result.faults:
                row["fault"] = str(point.result.faults[0])
            rows.append(row)
        return rows

    def table(self) -> "pd.DataFrame":
        """One row for each point."""
        return _frame(self._rows())

    def _repr_html_(self) -> str:
        return _html([self.table()], self.warnings)
