"""A start for a large network, from the design of a few sites that stand for the rest.

It tells the search only where to look first and at what prices, so no bound rests on it.
"""

from collections import defaultdict
from dataclasses import replace

from linkwright.models.system.network import Network, Station
from linkwright.synth.optimise import variations as vary
from linkwright.synth.search.minimise import Question, least_listed
from linkwright.synth.search.options import SolveOptions

_LARGE_GROUP = 150
_MOST_SAMPLED, _LEAST_STOOD_FOR = 30, 16  # sites in a sample, and sites for each of them
_GAP, _MOST_WORK = 5e-3, 1500


def _sample_of(network: Network) -> Network | None:
    groups: dict[str | None, list[Station]] = defaultdict(list)
    for station in network.stations.values():
        groups[station.group].append(station)
    kept, left_out = [], set[str]()
    for sites in (each for each in groups.values() if each[0].group and len(each) >= _LARGE_GROUP):
        every = max(len(sites) // _MOST_SAMPLED, _LEAST_STOOD_FOR)
        for start in range(0, len(sites), every):
            first, *rest = sites[start : start + every]
            kept.append(replace(first, count=first.count + sum(each.count for each in rest)))
            left_out.update(each.name for each in rest)
    return vary.without_sites(vary.with_stations(network, kept), left_out) if left_out else None


def start_from_a_sample(network: Network, question: Question, options: SolveOptions) -> None:
    """Only for a first search. Later ones start from what it leaves."""
    if options.decompositions or (sample := _sample_of(network)) is None:
        return
    aside = SolveOptions(_GAP, options.time_limit_s, started_s=options.started_s, most_work=_MOST_WORK)
    options.sample_design = least_listed(sample, Question(question.measure, question.limits), aside).design
    options.last_duals = aside.last_duals
