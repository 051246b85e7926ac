"""What it takes to weigh a choice outright, with the HPAs and the lease that it really needs."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from linkwright.models.maths.arrays import Array, Flags, Indices
from linkwright.synth.candidates.decomposition import StationClass
from linkwright.synth.formulation.assignments import Activities, Assignment
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.node import Key, Node, whole_node
from linkwright.synth.formulation.resources import KitUsage, Term, Usage
from linkwright.synth.formulation.solutions import Appraiser

RECENT = 3  # nodes that are remembered: a parent and its children


@dataclass(frozen=True)
class Cheapest:
    """A node's bound, and the choice that sets it. There is none where the bound reaches the cutoff."""

    bound: float
    assignment: Assignment | None
    work: float = 2.0  # that it took, as the search counts it


@dataclass(frozen=True)
class Parts:
    """What a station takes with each kit, and with the best HPA from each rating up."""

    by_kit: dict[Key, Array]
    by_rating: dict[Key, Array]
    hpa: Indices  # by rating, with one entry more for a load above them all; -1 where none is on offer


def summed(terms: Iterable[Term], shape: tuple[int, ...]) -> dict[Key, Array]:
    """Of the one station."""
    taken: dict[Key, Array] = defaultdict(lambda: np.zeros(shape))
    for term in terms:
        for key, weights in term.weights.items():
            taken[key] += term.amount[0] * weights[0]
    return taken


def _parts(kits: KitUsage, ratings_w: Array) -> Parts:
    """Of the HPAs that suffice, the cheapest adds the least to every measure."""
    prices = np.where(kits.hpa_allowed[0] & (ratings_w >= ratings_w[:, None]), kits.hpa_price[0], np.inf)
    hpa = np.append(np.where(prices.min(axis=1) < np.inf, prices.argmin(axis=1), -1), -1)
    by_hpa = summed(kits.hpa_terms, ratings_w.shape)
    by_rating = {key: each[hpa] for key, each in by_hpa.items() if key[0] != "load"}
    return Parts(summed(kits.kit_terms, kits.allowed.shape[1:]), by_rating, hpa)


def parts_in(usage: Usage, node: Node) -> dict[StationClass, Parts]:
    """Each class's, with what the node leaves it."""
    found = {}
    for each in usage.decomposition.classes:
        kits = usage.kits(node, each)
        work = partial(_parts, kits, each.kits.ratings_w)
        found[each] = usage.memory.recall((each, "parts"), kits, work, RECENT)
    return found


def appraiser_for(usage: Usage) -> Appraiser:
    """Of any design, in whichever node it lies."""
    any_sizes = Activities(defaultdict(lambda: 1.0), {}, {}, {})
    return Appraiser(Scope(usage, whole_node(usage.decomposition), any_sizes))


def by_dominance(first: Array, second: Array, alike: Array | Indices) -> tuple[Indices, Flags]:
    """An order of the rows, and in that order the `undominated`. Each other follows one that beats it."""
    by_second = np.lexsort((first, second))
    places = np.lexsort((first[by_second], *alike[by_second].T))
    order = by_second[places]
    starts = np.r_[True, (np.diff(alike[order], axis=0) != 0).any(axis=1)]
    # Places rank the second size. Each kind starts below all before it, so one running least serves all.
    ranks = places - len(places) * starts.cumsum()
    return order, ranks == np.minimum.accumulate(ranks)


def undominated(first: Array, second: Array, alike: Array) -> Indices:
    """The rows that no other with the same `alike` matches or beats in both sizes. One of each tie stays."""
    order, is_kept = by_dominance(first, second, alike)
    return order[is_kept]


def undominated_for_the_price(first: Array, second: Array, price: Array, alike: Array) -> Indices:
    """The same, where a row may also be beaten by one that is cheaper.

    Prices are halved bit by bit, and each dearer half is held against the cheaper (Kung, Luccio and
    Preparata, On finding the maxima of a set of vectors, 1975).
    """
    rows = undominated(first, second, np.c_[price, alike])
    first, second, price, alike = first[rows], second[rows], price[rows], alike[rows]
    starts = np.r_[True, np.diff(alike, axis=0).any(axis=1)]
    kind, steps = starts.cumsum(), np.r_[0, np.diff(price) != 0].cumsum()
    steps -= np.maximum.accumulate(steps * starts)
    bits, left = int(steps.max()).bit_length(), np.lexsort((steps, second, first))
    keys, ranks = kind << bits | steps, np.unique(second, return_inverse=True)[1]
    for bit in reversed(range(bits)):
        left = left[np.argsort(keys[left] >> bit + 1, kind="stable")]
        is_dear = (keys[left] >> bit & 1).astype(bool)
        # Each block starts below all before it, so one running least serves all.
        own = ranks[left] - len(rows) * (keys[left] >> bit + 1)
        left = left[~is_dear | (own < np.minimum.accumulate(own + len(rows) * is_dear))]
    return rows[np.sort(left)]
