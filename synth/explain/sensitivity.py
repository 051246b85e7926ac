"""What the requirements and the prices are worth, and how far prices may move before the choice changes."""

from collections.abc import Iterator
from functools import partial

from linkwright.models.budget.figures import Budget
from linkwright.models.budget.forward import work_budget
from linkwright.models.system.network import Goal, Network, Quantity
from linkwright.synth.formulation.objectives import COST, measured
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.optimum import Optimum, optimise, value_of
from linkwright.synth.results import phrases
from linkwright.synth.results.result import LeaseRange, PriceCheck, PriceWorth, Sensitivity, Worth
from linkwright.synth.search.options import SolveOptions

_PRICE_RISE = 0.1
_PRICE_ERRORS = (0.7, 1.3)
_KINDS = {"hardware": ("dishes", "hpas", "lnbs"), "dish": ("dishes",), "HPA": ("hpas",)}
_LEASE_REACH = 1e4  # the factor, either way, that stands for any price
_MOST_LEASE_STEPS = 12
_KIND_WORDS = {"dish": "dish", "hpa": "HPA", "lnb": "LNB"}


class _OutOfTime(Exception):
    pass


class _Study:
    def __init__(self, network: Network, goal: Goal, design: Network, options: SolveOptions) -> None:
        self.network, self.goal, self.design, self.options = network, goal, design, options
        self.budget = work_budget(design)

    def _optimum(self, network: Network, goal: Goal) -> Optimum:
        best = optimise(network, goal, self.options)
        if self.options.spent:
            raise _OutOfTime
        return best

    def _best(self, network: Network, goal: Goal | None = None) -> tuple[Network, Budget] | None:
        design = self._optimum(network, goal or self.goal).design
        return None if design is None else (design, work_budget(design))

    def requirements(self) -> Iterator[Worth]:
        network, margin, uptime = self.network, Quantity("margin"), Quantity("availability")
        changes = {"1 dB more margin": vary.with_margins(network, margin, lambda own_db: own_db + 1)}
        if all(each.margin_db >= 1 for each in network.carriers.values()):
            changes["1 dB less margin"] = vary.with_margins(network, margin, lambda own_db: own_db - 1)
        stated = set(vary.outages_percent(network, uptime))
        for way, words in ((-1, "higher"), (1, "lower")):
            step = partial(_next_outage_percent, way)
            if any(step(percent) != percent for percent in stated):
                change = f"each availability a step {words}"
                if len(stated) == 1:
                    change = f"{phrases.availability(step(min(stated)))} available"
                changes[change] = vary.with_outages(network, uptime, step)
        for change, changed in changes.items():
            self.options.tell(f"Pricing {change}")
            if (best := self._optimum(changed, self.goal)).design is None:
                yield Worth(change, None)
            else:
                extra_cost = work_budget(best.design).cost.total - self.budget.cost.total
                yield Worth(change, extra_cost, value_of(self.goal.objective, best.score))

    def prices(self) -> Iterator[PriceWorth]:
        costs = [(f"lease of {name}", each.lease_cost) for name, each in self.budget.transponders.items()]
        for line in self.budget.bill_of_materials:
            costs.append((f"{line.name} {_KIND_WORDS.get(line.kind, '')}".rstrip(), line.cost))
        for name, cost in sorted(costs, key=lambda pair: -pair[1]):
            if cost:
                yield PriceWorth(name, _PRICE_RISE * cost)

    def lease_ranges(self) -> Iterator[LeaseRange]:
        for name in self.budget.transponders if self.goal.objective == COST else ():
            if price := self.network.transponders[name].lease_per_hz_month:
                self.options.tell(f"Finding the range of lease price on {name}")
                low, high = (self._break_even(name, price, far) for far in (1 / _LEASE_REACH, _LEASE_REACH))
                yield LeaseRange(name, price * 1e6, price * 1e6 * (low or 0.0), high and price * 1e6 * high)

    def _break_even(self, name: str, price: float, far: float) -> float | None:
        """The factor on the price, toward `far`, at which a rival first wins. Each cost is a line in it."""
        own_lease = self.budget.transponders[name].lease_cost
        own_rest, factor = self.budget.cost.total - own_lease, far
        # A ceiling on cost would rule out every design at a far price, and say nothing of the choice.
        goal = Goal(COST, {measure: most for measure, most in self.goal.limits.items() if measure != COST})
        for _ in range(_MOST_LEASE_STEPS):
            best = self._best(vary.with_lease(self.network, name, price * factor), goal)
            assert best is not None
            rival = best[1]
            if rival.cost.total >= (own_rest + own_lease * factor) * (1 - 1e-6):
                break
            lease = rival.transponders[name].lease_cost
            if abs(lease / factor - own_lease) <= 1e-9 * own_lease:
                return 1.0
            factor = (own_rest - (rival.cost.total - lease)) / (lease / factor - own_lease)
            if (factor - 1) * (far - 1) <= 0:
                return 1.0
        return None if factor == far else factor

    def price_checks(self) -> Iterator[PriceCheck]:
        objective = self.goal.objective if self.goal.objective.name.endswith("cost") else COST
        bought = {line.kind for line in self.budget.bill_of_materials}
        for parts, kinds in _KINDS.items():
            for factor in _PRICE_ERRORS if parts == "hardware" or parts.lower() in bought else ():
                self.options.tell(f"Trying {parts} prices at {factor:.0%}")
                best = self._best(vary.with_prices_scaled(self.network, kinds, factor))
                if best is None:
                    yield PriceCheck(parts, factor, False, None, None)
                    continue
                kept = measured(objective, work_budget(vary.with_prices_scaled(self.design, kinds, factor)))
                regret = kept - measured(objective, best[1])
                others = phrases.differences(self.design, best[0])
                if not others or abs(regret) <= 1e-6 * kept:
                    yield PriceCheck(parts, factor, True, 0.0, None)
                else:
                    more = [f"{len(others) - 3} more changes"] * (len(others) > 3)
                    yield PriceCheck(parts, factor, False, max(regret, 0.0), "; ".join(others[:3] + more))


def _next_outage_percent(way: int, percent: float) -> float:
    beyond = [each for each in vary.USUAL_OUTAGES_PERCENT if (each / percent - 1) * way > 1e-3]
    return (min if way > 0 else max)(beyond, default=percent)


def sensitivity(network: Network, goal: Goal, design: Network, options: SolveOptions) -> Sensitivity | None:
    """None if the time runs out."""
    study = _Study(network, goal, design, options)
    try:
        parts = (study.requirements(), study.prices(), study.lease_ranges(), study.price_checks())
        return Sensitivity(tuple(parts[0]), tuple(parts[1]), tuple(parts[2]), tuple(parts[3]))
    except _OutOfTime:
        return None
