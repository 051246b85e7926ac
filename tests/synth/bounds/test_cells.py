"""The bound on each MODCOD and level of a broadcast carrier, against every design that lies there."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from enumerated_nodes import ROUNDING, blind_search, by_node, enumerated, search_of
from ordinary import write_mixed_star, write_star_with
from random_problems import small_network

import linkwright
from linkwright.models.budget.forward import work_budget
from linkwright.synth.bounds.cells import Cells
from linkwright.synth.bounds.pricing import Duals
from linkwright.synth.bounds.receivers import Symbols, probes_by_symbols
from linkwright.synth.formulation.node import Node, whole_node
from linkwright.synth.optimise.optimum import optimise
from linkwright.synth.search.frontier import Open
from linkwright.synth.search.options import SolveOptions

CASES = [
    *(("network", seed) for seed in (0, 1, 2, 3, 4, 5, 7, 8, 10, 12, 15, 22, 31, 36, 45, 59, 66)),
    *(("one kit", seed) for seed in (0, 1, 2, 4, 8, 15, 36)),
    *(("masked", seed) for seed in (10, 13, 20, 22, 31)),
    *(("services", seed) for seed in (1, 3, 8, 10, 66)),
    *(("two outbounds", seed) for seed in (1, 3, 4, 5, 7, 10, 11, 15, 18, 21, 45)),
]
each_case = pytest.mark.parametrize(("kind", "seed"), CASES)


def setting_of(design, broadcast):
    """The number of its MODCOD or, under ACM, of its hub's HPA; and its level."""
    carrier = broadcast.carrier
    width_hz, share, *_, modcod = design.settings[list(design.network.carriers).index(carrier.name)]
    if carrier.acm:
        return broadcast.sender.kits.hpas.index(
            design.hpas[carrier.sender]
        ), share * carrier.spacing / width_hz
    return broadcast.modcods.index(modcod), share


def least_in_each_cell(designs, broadcast, cells):
    least = np.full(cells.bounds.shape, np.inf)
    for design in designs:
        number, level = setting_of(design, broadcast)
        row = cells.rows.tolist().index(number) if len(cells.rows) > 1 else 0
        cell = row, np.searchsorted(cells.edges, level, "right") - 1
        least[cell] = min(least[cell], design.value("cost"))
    return least


def swept_nodes(search, designs):
    """The root and some nodes with one kit at the hub, each with its designs and its cells at good duals."""
    root = whole_node(search.usage.decomposition)
    by_kit = {}
    for node, inside in by_node(search, designs):
        kits = tuple((key, numbers) for key, numbers in node.sets.items() if key[0] == "kit")
        by_kit.setdefault(kits, []).extend(inside)
    narrower = [(Node({**root.sets, **dict(kits)}, {}), inside) for kits, inside in by_kit.items()]
    for node, inside in [(root, designs), *narrower[:3]]:
        grids = search.sweeper.grids(node, {})
        assert grids
        yield node, inside, search.ascent.best_duals(Open(node, Duals(), 0.0, grids))


@each_case
def test_no_design_beats_the_bound_of_its_cell(kind, seed):
    problem, designs = enumerated(kind, seed)
    search, dice = blind_search(problem), np.random.default_rng(seed)
    for node, inside, priced in swept_nodes(search, designs):
        grids, least = priced.grids, min(each.value("cost") for each in inside)
        for _ in range(6):
            rows = len(search.ascent.master._rows)
            wild = search.ascent.master.duals_from(
                least * dice.lognormal(-1, 1.5, rows) * (dice.random(rows) < 0.6)
            )
            grids = search.sweeper.sweep(
                node, priced.duals.toward(wild, dice.random() ** 3), grids, math.inf
            ).grids
        for broadcast, cells in grids.items():
            assert (cells.bounds <= least_in_each_cell(inside, broadcast, cells) * ROUNDING).all()
            assert cells.bounds.min() > 0.4 * least


@each_case
def test_trimming_and_zooming_lose_no_design(kind, seed):
    problem, designs = enumerated(kind, seed)
    search = blind_search(problem)

    def holds(node, design):
        return all(
            number
            in node.sets[
                ("hpa", broadcast.sender)
                if broadcast.carrier.acm
                else search.usage.decomposition.modcod_key(broadcast)
            ]
            and node.span(("level", broadcast))[0] <= level < node.span(("level", broadcast))[1]
            for broadcast in search.usage.decomposition.broadcasts
            for number, level in [setting_of(design, broadcast)]
        )

    for node, inside, priced in swept_nodes(search, designs):
        cutoff = 1.05 * min(each.value("cost") for each in inside)
        trimmed, closed = search.sweeper.trimmed(node, priced.grids, cutoff)
        assert closed >= cutoff
        assert all(holds(trimmed, each) for each in inside if each.value("cost") * ROUNDING < closed)
        for part in (parts := search.sweeper.zoomed(node, priced.grids, 1.02 * priced.bound)):
            own = [each for each in inside if holds(part, each)]
            for broadcast, cells in search.sweeper.grids(part, priced.grids).items():
                assert (cells.bounds <= least_in_each_cell(own, broadcast, cells) * ROUNDING).all()
        assert not parts or all(sum(holds(part, each) for part in parts) == 1 for each in inside)


@pytest.mark.parametrize("seed", [1, 8, 15, 36])
def test_a_probe_charges_no_kit_more_than_a_column_that_it_stands_for(seed):
    search, dice = search_of(enumerated("one kit", seed)[0]), np.random.default_rng(seed)
    node = whole_node(search.usage.decomposition)
    ((broadcast, cells),) = search.sweeper.grids(node, {}).items()
    table, columns = search.usage.broadcasters[broadcast].required(node)[0], np.arange(cells.bounds.shape[1])
    symbols, rates = Symbols(broadcast.receptions[0], table, cells), [1.0 + columns]
    charges = symbols.charges(rates)
    probes = probes_by_symbols(
        [(charges, np.arange(len(charges)))], dice.random(cells.bounds.shape) < 0.3, most=5
    )
    probed = columns[probes.of_cell[0] < len(probes.charges)]
    assert len(probed) > len(columns) / 2
    assert (probes.charges[probes.of_cell[0, probed]] <= charges[:, probed].swapaxes(0, 1)).all()


def test_an_hpa_that_is_too_small_for_the_best_cell_refutes_no_node():
    """A cell's load is at its lowest level, and pricing's at the level that the receivers need."""
    search = blind_search(enumerated("network", 1)[0])
    node, (hub,) = whole_node(search.usage.decomposition), search.usage.decomposition.hubs
    grids = search.sweeper.grids(node, {})
    swept = search.sweeper.sweep(node, Duals(), grids, math.inf)
    swept = replace(swept, granted=replace(swept.granted, hpas={hub: np.zeros(len(hub.kits.hpas), bool)}))
    found = search.ascent.best_duals(Open(node, Duals(), 0.0, grids, swept=swept))
    assert not isinstance(found, float) and found.bound < search.cutoff


@pytest.mark.parametrize("seed", range(40))
def test_a_narrower_grid_gives_each_level_the_bound_that_it_had(seed):
    dice = np.random.default_rng(seed)
    low, high = np.sort(dice.lognormal(-8, 4, 2)).tolist()
    cells = Cells.over(np.arange(4), (0.0, math.inf), low, high, 64)
    cells = cells.raised(dice.random(cells.bounds.shape))
    for _ in range(3):
        low, high = np.sort(dice.uniform(0.8 * low, 1.2 * high, 2).clip(*cells.span)).tolist()
        if low == high:
            break
        narrower = cells.within(cells.rows[1:], (low, high), 64)
        levels = np.r_[low, dice.uniform(low, high, 200), np.nextafter(high, 0)]
        columns = narrower.columns_of(levels)
        assert (narrower.edges[columns] <= levels).all() and (levels < narrower.edges[columns + 1]).all()
        assert (narrower.bounds[:, columns] == cells.bounds[1:, cells.columns_of(levels)]).all()
        assert all(first <= second for first, second in pairwise(narrower.edges))
        cells = narrower


def test_grids_that_differ_only_in_their_last_column_are_swept_apart():
    def last_swept(*cuts):
        search = search_of(enumerated("network", 1)[0])
        node = whole_node(search.usage.decomposition)
        ((broadcast, cells),) = search.sweeper.grids(node, {}).items()
        for cut in cuts:
            grids = {broadcast: replace(cells, bounds=cells.bounds[:, :cut])}
            swept = search.sweeper.sweep(node, Duals(), grids, math.inf)
        return swept.grids[broadcast].bounds

    assert np.isfinite(last_swept(-4)).any() and np.array_equal(last_swept(None, -4), last_swept(-4))


def test_cells_are_cut_afresh_once_the_tables_have_risen_past_them():
    problem, _ = enumerated("network", 0)
    search = search_of(problem)
    root, (broadcast,) = whole_node(search.usage.decomposition), search.usage.decomposition.broadcasts
    fresh = search.sweeper.grids(root, {})[broadcast]
    low = fresh.edges[1]
    stale = Cells.over(fresh.rows, fresh.span, low / 8, low / 4, 64)
    above = search.sweeper.grids(root.with_span(("level", broadcast), low / 2, math.inf), {broadcast: stale})
    assert above[broadcast].edges[1:].tolist() == fresh.edges[1:].tolist()


@pytest.mark.parametrize("seed", [4, 5, 12, 18])
@pytest.mark.parametrize("acm", [False, True])
def test_a_rebate_toward_a_price_break_lifts_no_cell_above_its_own_pricing(seed, acm):
    """Such a dual takes the remotes' charges below zero. With one kit, pricing a cell is exact."""
    changes = {"stations.remotes.kits": 1, "carriers.out.acm": acm}
    search = search_of(linkwright.load(small_network(seed, "cost"), changes))
    decomposition = search.usage.decomposition
    node, rebates = whole_node(decomposition), {("count", part): -1e6 for part in decomposition.tiers}
    duals = Duals(Duals().of | rebates, offset=1e10)
    ((broadcast, cells),) = search.sweeper.grids(node, {}).items()
    # Only the cells near the least are probed, so half are put out of the way.
    columns = np.arange(cells.bounds.shape[1])
    cells = cells.raised(np.where(columns >= np.median(columns), 1e12, 0.0))
    rest, (sheet,) = search.sweeper._sheets(node, duals, {broadcast: cells}, math.inf)
    for column in columns[:: len(columns) // 20]:
        point = node.with_span(("level", broadcast), *cells.edges[column : column + 2].tolist())
        if not acm:
            point = point.with_set(decomposition.modcod_key(broadcast), (int(cells.rows[0]),))
        if cells.edges[column] < cells.edges[column + 1]:
            priced = search.pricer.price(point, duals, math.inf)
            assert (
                rest + sheet.charges[slice(None) if acm else 0, column].min()
                <= getattr(priced, "bound", priced) * ROUNDING
            )


@pytest.mark.parametrize(
    "extra", ["a second outbound, to half of the sites", "a second carrier to every site"]
)
def test_two_outbounds_are_proven_without_cutting_their_levels_to_slivers(extra, tmp_path):
    problem = linkwright.load(write_star_with(extra, tmp_path, 3011))
    assert optimise(problem.network, problem.goal, SolveOptions(1e-3, most_work=600)).gap <= 1e-3


def test_one_kit_holds_for_each_of_two_carriers_to_its_group(tmp_path):
    path = write_star_with("a second carrier to every site", tmp_path, 3000)
    problem = linkwright.load(path, {"stations.remotes.dish.max": "4.5 m"})
    assert optimise(problem.network, problem.goal, SolveOptions(1e-3, most_work=500)).gap <= 1e-3


def test_common_kits_with_price_breaks_prove_no_bound_that_a_design_beats(tmp_path):
    """The cheaper design was found with every hub kit open, and its cost is its own budget's."""
    problem = linkwright.load(write_mixed_star(tmp_path, 2009), {"minimise": "equipment_cost"})
    best = optimise(problem.network, problem.goal, SolveOptions(1e-3))
    assert best.score == pytest.approx(33_564)
    assert work_budget(best.design).cost.total * (1 - best.cost_gap) <= 1_879_125.3
