"""Tells the page how a search is going: its best design so far, and the gap."""

import time
from typing import Any

from linkwright.models.budget.forward import work_budget
from linkwright.models.system.network import MAXIMISED, Network
from linkwright.problems.files.problem import Problem
from linkwright.reports.sections.decision import quantity_words
from linkwright.reports.text.wording import number, quantity
from linkwright.synth.design.assembly import result_of
from linkwright.synth.formulation.objectives import measured, unit_of
from linkwright.synth.formulation.solutions import Solution, design_of
from linkwright.synth.optimise import variations as vary
from linkwright.synth.optimise.optimum import value_of
from linkwright.synth.search.options import SEARCHING, SolveOptions, options_of
from linkwright.workbench.jobs import panels
from linkwright.workbench.jobs.request import Settings
from linkwright.workbench.jobs.worker import Line

_QUIET_S = 0.7  # a search that ends sooner needs no interim word
_BETWEEN_WORDS_S = 0.25
_SEARCHING_PER_SHOWING = 8  # so that to show a search takes little of its time


def options_for(line: Line, settings: Settings) -> SolveOptions:
    """A search with them ends at its next step once the job is halted."""
    options = options_of(*settings.figures(), None)
    line.when_halted(lambda: setattr(options, "interrupted", True))
    return options


class Watcher:
    """A design is shown only once its own forward budget closes, and with that budget's figure.

    A dish or a maximum takes many searches, and none of their bounds is the problem's: then no gap is shown.
    Parts of any size, and spans of rate, are searched with stand-ins: then no design is.
    """

    def __init__(self, line: Line, problem: Problem, options: SolveOptions) -> None:
        self._line, self._problem, self._options = line, problem, options
        network, objective = problem.network, problem.goal.objective
        self._in_one_search = objective.name not in ("dish", *MAXIMISED)
        self._shows = not vary.has_any_size(network) and not (
            objective.name == "rate" and vary.eased_by_rate(network, objective)
        )
        self._best: Solution | None = None
        self._bound = 0.0
        self._shown: object = None
        self._score: float | None = None
        self._view: dict[str, Any] = {}
        self._next_word_s = self._next_design_s = time.monotonic() + _QUIET_S
        options.progress = self._tell
        options.watch = self._watch if self._in_one_search else None

    def settle(self) -> None:
        """The design is known. What follows are side questions, whose designs are not the answer."""
        self._shows, self._view = False, {}

    def _watch(self, best: Solution, bound: float) -> None:
        if (self._best is not None and best.usage is self._best.usage) or self._is_the_question(best):
            self._best, self._bound = best, bound

    def _is_the_question(self, best: Solution) -> bool:
        """Not so for the search that breaks a tie, or for one of a part of the choices."""
        goal, whole, searched = self._problem.goal, self._problem.network, best.usage.decomposition.network
        return (
            self._shows
            and list(best.usage.measures) == [goal.objective, *goal.limits]
            and searched in (whole, vary.without_sites(whole, set(whole.stations) - set(searched.stations)))
        )

    def _tell(self, message: str) -> None:
        now_s = time.monotonic()
        latest = self._best if self._in_one_search else self._options.last_design
        is_due = (
            self._shows and latest is not None and latest is not self._shown and now_s >= self._next_design_s
        )
        if self._line.halted or not (is_due or now_s >= self._next_word_s):
            return
        if is_due and latest is not None:
            self._shown = latest
            self._show(design_of(latest) if isinstance(latest, Solution) else latest)
            self._next_design_s = now_s + _SEARCHING_PER_SHOWING * (time.monotonic() - now_s)
        self._next_word_s = time.monotonic() + _BETWEEN_WORDS_S
        # The search's own words may give the gap of a side question.
        words = "" if message.startswith(SEARCHING) else message
        self._line.post("progress", {"words": words, **self._view, **self._gap()})

    def _show(self, design: Network) -> None:
        budget, objective = work_budget(design), self._problem.goal.objective
        if budget.faults:
            return
        headline = "Best so far"
        if self._in_one_search:
            self._score = measured(objective, budget)
            value = quantity(value_of(objective, self._score), unit_of(objective, design.currency))
            headline += f": {quantity_words(objective.name)} {value}"
        result = result_of(self._problem, "feasible", design, budget)
        self._view = {"headline": headline, "html": panels.html([panels.decided(result, with_pins=False)])}

    def _gap(self) -> dict[str, str]:
        if not (self._view and self._score):
            return {}
        return {"gap": f"{number(float(f'{100 * max(1 - self._bound / self._score, 0):.2g}'))} %"}
