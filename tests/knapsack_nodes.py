"""A small star's nodes, each weighed as a knapsack and by enumeration."""

from collections import Counter, defaultdict

import exhaustive
from enumerated_nodes import by_node, kit_number, search_of

import linkwright
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.formulation.assignments import tier_at
from linkwright.synth.formulation.node import Node, whole_node
from linkwright.synth.knapsack.star import is_a_plain_star
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.options import SolveOptions
from linkwright.synth.search.tree import Search


def parts_of(node, designs, decomposition):
    """The node with each choice of price tiers, and then with one kit in use, each with its designs."""
    (remotes,) = (each for each in decomposition.classes if each.receptions)
    by_tiers = defaultdict(list)
    for design in designs:
        units = Counter()
        for name, (dish, lnb, *_) in design.kits.items():
            station = design.network.stations[name]
            for kind, part in {"dish": dish, "lnb": lnb, "hpa": design.hpas.get(name)}.items():
                units[part] += station.count * (kind not in station.owned)
        by_tiers[tuple(tier_at(counts, units[part]) for part, counts in decomposition.tiers.items())].append(
            design
        )
    for tiers, inside in by_tiers.items():
        for part, tier in zip(decomposition.tiers, tiers, strict=True):
            node = node.with_set(("tier", part), (tier,))
        yield node, inside, not any(tiers)
        if decomposition.network.kit_limits:
            taken = [[(each.kits[s.name], each.hpas[s.name]) for s in remotes.stations] for each in inside]
            kit, hpa = option = taken[-1][-1]
            number = kit_number(remotes, kit) * len(remotes.kits.hpas) + remotes.kits.hpas.index(hpa)
            most = decomposition.network.kit_limits["remotes"]
            kept = [each for each, own in zip(inside, taken, strict=True) if len({*own, option}) <= most]
            yield node.with_set(("in use", "remotes"), (number,)), kept, not any(tiers)


def with_open_pools(nodes, decomposition):
    """Those that differ only in a TDMA pool's MODCOD, as one."""
    keys, whole, joined = (
        [("modcod", each) for each in decomposition.shared_modcods],
        whole_node(decomposition),
        {},
    )
    for node, designs in nodes:
        node = Node(node.sets | {key: whole.sets[key] for key in keys}, {})
        joined.setdefault(tuple(node.sets.values()), (node, []))[1].extend(designs)
    return list(joined.values())


def weighed_nodes(source, extra=10**5, above=1.2):
    """For some nodes: the knapsack's bound, the design that it gave, and the least of their designs.

    A node of full prices also holds the designs that earn less, which are not among its own here.
    """
    problem = linkwright.load(source)
    search, objective = search_of(problem), str(problem.goal.objective)
    decomposition, incumbent = search.usage.decomposition, search.incumbent
    blind = Search(decomposition, search.question, SolveOptions(), 1e-7)
    blind.incumbent.consider = lambda *_: False
    nodes = with_open_pools(by_node(search, exhaustive.designs(problem)), decomposition)
    for whole in nodes[: 3 * is_a_plain_star(search.usage)]:
        for node, designs, has_full_prices in parts_of(*whole, decomposition):
            least = min(each.value(objective) for each in designs)
            incumbent.value, incumbent.elsewhere = min(above * least, incumbent.ceiling), 0.0
            found = blind.ascent.best_duals(Open(node, Duals(), 0.0))
            item = Open(node, found.duals, 0.0, extra=extra, milp_nodes=10**4)
            bound = search.lister.by_knapsack(item, found.relaxed).bound
            yield (
                bound,
                incumbent.value,
                least,
                len(decomposition.tiers) > 1 or (has_full_prices and bool(decomposition.tiers)),
            )
