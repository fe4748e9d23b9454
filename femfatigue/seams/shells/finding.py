"""Finding the edges where shells are welded together, and chaining them into named seams."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.imported.model import Tie
from femfatigue.seams.points import Labels
from femfatigue.seams.shells.rules import ShellOptions
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Flags, Surface, components, nodes_of
from femfatigue.seams.shells.ties import TiedRims, tied_rims

_CORNER = 50.0  # degrees: a seam that turns more sharply ends there
SKIN = 1.0  # mm: a thinner shell on a solid only reads the stress of its surface


@dataclass(frozen=True, eq=False)
class Seams:
    """The edges to check, each with its seam."""

    surface: Surface
    edges: Ints
    name: Labels
    at_end: Flags
    """Whether the edge is the first or last of its seam."""
    cut: Flags
    """Of all the surface's edges: those that a stress is neither averaged nor read across."""
    in_set: Mapping[str, Flags]
    """By node set, which of ``edges`` it holds."""
    partner: Ints
    """Of all the surface's edges: the section that each is tied to, or the solid that it shares; else -1."""
    hinged: Flags
    """Of all the surface's edges: those that pass no moment to their partner."""
    tied: TiedRims
    left_over: Mapping[Tie, Ints]
    """For each tie whose seams were found, the nodes that it joins away from them."""


def find_seams(surface: Surface, node_sets: Mapping[str, str], options: ShellOptions) -> Seams:
    """The joints of the surface if they are looked for, and the edges in ``node_sets``, each with a name."""
    joints = _joints(surface, options.angle)
    tied, left_over = tied_rims(surface, joints)
    partner, hinged = _solids_at_edges(surface)
    partner[tied.edges], hinged[tied.edges] = tied.partner, tied.hinged
    joints |= partner >= 0
    flush = _flush(surface, joints)
    if options.flush is None and (joints.any() or node_sets):
        joints |= _attachments(surface, flush, options.angle)
    elif options.flush is not False:
        joints |= flush
    in_set = {name: _edges_in(surface, name, joints) for name in node_sets}
    named = np.logical_or.reduce([np.zeros_like(joints), *in_set.values()])
    edges = np.flatnonzero(named | (joints & options.find))
    label = np.full(len(edges), "", dtype=object)
    for name, members in in_set.items():
        label[members[edges]] = node_sets[name]
    names, at_end = _chains(surface, edges, label, partner) if len(edges) else (label, edges > 0)
    held = {name: flags[edges] for name, flags in in_set.items()}
    return Seams(surface, edges, names, at_end, joints | named, held, partner, hinged, tied, left_over)


def flush_seams(seams: Seams) -> Seams | None:
    """Where two sections of one thickness meet in one plane: a weld, or only the border of an element set."""
    if not len(edges := np.flatnonzero(flush := _flush(seams.surface, seams.cut))):
        return None
    names, at_end = _chains(seams.surface, edges, np.full(len(edges), "", dtype=object), seams.partner)
    return replace(seams, edges=edges, name=names, at_end=at_end, cut=seams.cut | flush, in_set={})


def _flush(surface: Surface, cut: Flags) -> Flags:
    first, second = surface.legs[:, :2].T
    flush: Flags = ~cut & (second >= 0) & (surface.section[first // 4] != surface.section[second // 4])
    return flush


def _attachments(surface: Surface, flush: Flags, angle: float) -> Flags:
    """The ``flush`` borders that end in a re-entrant corner, as a gusset's on a plate's edge does."""
    found = np.zeros_like(flush)
    if len(edges := np.flatnonzero(flush)):
        names = _chains(surface, edges, np.full(len(edges), "", dtype=object), np.full(len(flush), -1))[0]
        sides = surface.legs[edges, 0]
        rows, which = np.nonzero(np.isin(surface.ends[sides], surface.ends[surface.legs[surface.rim, 0]]))
        corner = surface.is_re_entrant(
            surface.ends[sides[rows], which], surface.normal(sides[rows] // 4), angle
        )
        found[edges] = np.isin(names.astype(str), names[rows[corner]].astype(str))
    return found


def _solids_at_edges(surface: Surface) -> tuple[Ints, Flags]:
    """For each edge, the section of the solids that share its nodes; of a shell on them, only its rim.

    Nodes of solids do not turn, so such an edge is a hinge unless one of its cells lies in or on them.
    """
    model, partner, sides = surface.model, np.full(len(surface.legs), -1), surface.legs[:, 0]
    embedded = np.zeros(len(sides), dtype=bool)
    for index, section in enumerate(model.sections):
        if section.kind == "solid":
            shared = np.zeros(len(surface.points), dtype=bool)
            shared[nodes_of(model, section.cells)] = True
            clad = shared[surface.nodes[:, :4]].min(axis=1)
            bare = (~clad[surface.legs // 4] & (surface.legs >= 0)).any(axis=1)
            bare |= surface.rim & (surface.thickness[sides // 4] >= SKIN)
            partner[shared[surface.ends[sides]].all(axis=1) & bare] = index
            embedded |= (clad[surface.legs // 4] & (surface.legs >= 0)).any(axis=1)
    return partner, (partner >= 0) & ~embedded


def _joints(surface: Surface, angle: float) -> Flags:
    """Edges with three cells or more, or with two at a kink, or at a step in thickness or in offset."""
    count = (surface.legs >= 0).sum(axis=1)
    first, second = surface.legs[count == 2, :2].T
    kinked = -dot(surface.frame(first)[1], surface.frame(second)[1]) < np.cos(np.radians(angle))
    given = surface.model.thickness[surface.cells]  # NaN for a plate that tapers node by node
    same_way = np.where(surface.ends[first, 0] == surface.ends[second, 0], -1, 1)
    stepped = np.abs(surface.offset[first // 4] - same_way * surface.offset[second // 4]) > 0.05
    joints = count > 2
    joints[count == 2] = kinked | stepped | (np.abs(given[first // 4] / given[second // 4] - 1) > 1e-3)
    return joints


def _edges_in(surface: Surface, name: str, joints: Flags) -> Flags:
    inside = np.zeros(len(surface.points), dtype=bool)
    inside[surface.model.node_set(name)] = True
    side = surface.legs[:, 0]
    ends = surface.ends[side]
    members = inside[ends].all(axis=1) & (side >= 0)
    middle = inside[surface.nodes[side // 4, 4 + side % 4]]
    if (members & middle).any():
        members &= middle
    # A triangle in the corner of a joint has a third side whose ends are in the set too.
    on_joint = np.zeros_like(inside)
    on_joint[ends[members & joints]] = True
    members &= joints | ~on_joint[ends].all(axis=1)
    if not members.any():
        raise InputError(f"node_set = {name!r} holds no edge of a shell; give it the nodes along the seam")
    if (members[surface.edge] | (surface.ends[:, 0] == surface.ends[:, 1])).reshape(-1, 4).all(axis=1).any():
        raise InputError(f"node_set = {name!r} covers whole elements; give it only the nodes along the seam")
    return members


def _chains(surface: Surface, edges: Ints, label: Labels, partner: Ints) -> tuple[Labels, Flags]:
    """Two edges are of one seam if they alone, of those between the same plates, meet fairly straight."""
    legs = surface.legs[edges]
    sections = np.where(legs >= 0, surface.section[legs // 4], -1)
    sections = np.sort(np.column_stack([sections, partner[edges]]), axis=1)
    labels = np.unique(label.astype(str), return_inverse=True)[1]
    alike = np.unique(np.column_stack([labels, sections]), axis=0, return_inverse=True)[1].ravel()
    ends, chord = surface.ends[legs[:, 0]], surface.chord(legs[:, 0])
    keys = (alike[:, None] * len(surface.points) + ends).ravel()
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    a, b = order[starts[counts == 2]], order[starts[counts == 2] + 1]
    away = np.stack([unit(chord), -unit(chord)], axis=1).reshape(-1, 3)
    straight = -dot(away[a], away[b]) > np.cos(np.radians(_CORNER))
    a, b = a[straight] // 2, b[straight] // 2
    chain = components(len(edges), a, b)

    # Seams between the same plates are numbered by size and by place and never by node number.
    lengths = np.linalg.norm(chord, axis=1)
    total = np.bincount(chain, lengths)
    middles = surface.points[ends].mean(axis=1)
    centres = np.column_stack([np.bincount(chain, lengths * axis) for axis in middles.T]) / total[:, None]
    centres -= total @ centres / total.sum()
    measures = np.column_stack([-total, np.linalg.norm(centres, axis=1), centres]).round(1)
    first = np.unique(chain, return_index=True)[1]
    plates = [section.cell_set for section in surface.model.sections]
    stems = [label[e] or "/".join(sorted({plates[s] for s in sections[e] if s >= 0})) for e in first]
    seen: Counter[str] = Counter()
    names, repeats = np.empty(len(first), dtype=object), Counter(stems)
    for index in np.lexsort(measures.T[::-1]):
        seen[stem := stems[index]] += 1
        names[index] = f"{stem} {seen[stem]}" if repeats[stem] > 1 else stem
    return names[chain], np.bincount(np.concatenate([a, b]), minlength=len(edges)) < 2
