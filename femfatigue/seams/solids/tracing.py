"""Following a weld toe along the edges of a solid mesh, and telling its plate from its weld."""

from __future__ import annotations

import itertools

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.seams.solids.body import Body, place
from femfatigue.seams.solids.creases import CREASE, NO_FLANK, is_covered, straight_run, with_ties
from femfatigue.seams.solids.hull import Hull, own
from femfatigue.seams.solids.tables import ToePlace

_SNAP = 1.0  # mm from a point to the toe
_SAMPLES = 12


def trace(body: Body, hull: Hull, table: ToePlace) -> Ints:
    """``(edges, 2)``: the sides of the plate's faces and of the weld's, in order along each stretch."""
    edges = with_ties(body, hull)
    if table.node_set:
        edges = _named(body, hull, edges, table.node_set)
    else:
        edges = _joining(hull, edges, np.array(table.points))
    if (kinks := hull.kinks(edges)).min() < -CREASE:
        at = place(hull.frames(edges[[kinks.argmin()], 0])[0, 0])
        raise InputError(
            f"at {at}, the line runs on an outer edge; a toe lies where the weld meets the plate"
        )
    return np.concatenate([_on_plate(hull, chain, table.across) for chain in _chains(hull, edges)])


def _named(body: Body, hull: Hull, edges: Ints, name: str) -> Ints:
    members = np.isin(body.nodes, body.model.node_set(name))
    edges = edges[members[hull.ends[edges[:, 0]]].all(axis=1)]
    if len(edges) and np.bincount(hull.ends[edges[:, 0]].ravel()).max() > 2:  # a chord cuts a corner
        edges = edges[hull.kinks(edges) > CREASE]
    if not len(edges):
        raise InputError(
            f"node_set = {name!r} holds no toe; it needs the nodes of a line of element edges on the surface"
        )
    return edges


def _joining(hull: Hull, edges: Ints, points: Floats) -> Ints:
    """The hollow edges on which the points lie, and the shortest ways along such edges between them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    edges = edges[hull.kinks(edges) > CREASE]
    if not len(edges):
        raise InputError("the model has no sharp toe for points to lie on; name a rounded one by node_set")
    ends = hull.ends[edges[:, 0]]
    line = np.array([hull.frames(edges[:, 0], share)[0] for share in np.linspace(0, 1, 5)])
    steps, lengths = np.diff(line, axis=0), np.linalg.norm(line[-1] - line[0], axis=1)
    chosen, stops = set(), []
    for point in points:
        share = np.clip(((point - line[:-1]) * steps).sum(axis=2) / (steps**2).sum(axis=2), 0, 1)
        nearest = line[:-1] + share[..., None] * steps
        distance = np.linalg.norm(nearest - point, axis=2)
        part, edge = np.unravel_index(distance.argmin(), distance.shape)
        if distance[part, edge] > _SNAP:
            raise InputError(
                f"points: {place(point)} is not on a toe; the nearest sharp one is {distance.min():.1f} mm "
                f"away, at {place(nearest[part, edge])}. Name a rounded toe by node_set"
            )
        way = (part + share[part, edge]) / 4
        stops.append(ends[edge, round(way)])
        if 0.05 < way < 0.95:
            chosen.add(int(edge))
        elif len(points) == 1:
            chosen.update(np.flatnonzero((ends == stops[0]).any(axis=1)).tolist())
    graph = coo_array((lengths, tuple(ends.T.astype(np.int32))), shape=(len(hull.mesh.points),) * 2).tocsr()
    index = {frozenset(pair): edge for edge, pair in enumerate(ends.tolist())}
    for (first, node), point in zip(itertools.pairwise(stops), points[1:], strict=True):
        before = dijkstra(graph, directed=False, indices=first, return_predecessors=True)[1]
        while node != first:
            if before[node] < 0:
                raise InputError(f"points: no toe leads to {place(point)}; give each toe its own table")
            chosen.add(index[frozenset((node, before[node]))])
            node = before[node]
    if not chosen:
        raise InputError("points: they all lie at one node; give one point, or the toe's two ends")
    return edges[sorted(chosen)]


def _chains(hull: Hull, edges: Ints) -> list[Ints]:
    """Edges in order along each stretch; the first side of each runs forwards."""
    leaving: dict[int, list[tuple[int, int]]] = {}
    arriving: dict[int, int] = {}
    for pair, ends in zip(edges.tolist(), hull.ends[own(edges)].tolist(), strict=True):
        for (side, twin), (first, last) in zip((pair, pair[::-1]), ends, strict=True):
            leaving.setdefault(first, []).append((side, twin))
            arriving[side] = last
    for node in (node for node, ways in leaving.items() if len(ways) > 2):
        raise InputError(
            f"the toe branches at {place(hull.mesh.points[node])}; give each branch its own table"
        )
    chains = []
    for node in sorted(leaving, key=lambda node: len(leaving[node])):
        chain = []
        while leaving[node]:
            side, twin = leaving[node].pop()
            node = arriving[side]
            leaving[node].remove((twin, side))
            chain.append((side, twin))
        if chain:
            chains.append(np.array(chain))
    return chains


def _on_plate(hull: Hull, chain: Ints, hint: tuple[float, float, float] | None) -> Ints:
    """Of the surfaces on the two hands of a stretch, the plate runs on straight for longer than the weld."""
    some = chain[np.unique(np.linspace(0, len(chain) - 1, _SAMPLES).round().astype(int))]
    hands = [hull.frames(some[:, hand]) for hand in (0, 1)]
    hidden = [is_covered(hull, *hand).mean() > 0.5 for hand in hands]
    if hint is None and hidden[0] != hidden[1]:  # the line runs on the plate, round what is tied to it
        scores, clear = [float(not one) for one in hidden], True
    elif hint is None:
        scores = [straight_run(hull, *hand).mean() for hand in hands]
        clear = max(scores) > 1.9 * min(scores) and CREASE < float(np.median(hull.kinks(some))) < NO_FLANK
    else:
        scores = [(inward @ unit(np.array(hint))).max() for _, inward, _ in hands]
        clear = max(scores) > max(0.7, min(scores) + 0.1)
    if not clear:
        first, second = ((inward[0].round(2) + 0.0).tolist() for _, inward, _ in hands)
        raise InputError(
            f"at {place(hands[0][0, 0])}, it is not clear which surface is the plate; give across, the way "
            f"from the weld onto it: {first} or {second}"
        )
    return chain if scores[0] > scores[1] else chain[::-1, ::-1]
