"""From a shell model and the ``[[seam]]`` tables to check points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.seams.nodal_forces import NO_NODES
from femfatigue.seams.points import Labels, Points, add_doubt, add_doubts, missed_peak, share_of
from femfatigue.seams.shells.ends import end_faces
from femfatigue.seams.shells.faces import LOOKS, SIDES, SeamFaces, chosen, cleared, faces_of
from femfatigue.seams.shells.finding import Seams, find_seams
from femfatigue.seams.shells.notch import notch_points, notched_joints
from femfatigue.seams.shells.read_out import ON_TUBES, ReadOut, doubt_of_distance
from femfatigue.seams.shells.reading import AT_TIE, Readings, read_faces
from femfatigue.seams.shells.rules import SeamRule, ShellOptions, merged
from femfatigue.seams.shells.section_forces import with_nodal_forces
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.skin import skin_nodes
from femfatigue.seams.shells.surface import Flags, Surface
from femfatigue.seams.shells.weld_types import ROLES
from femfatigue.seams.shells.welds import AssumedWelds, anywhere
from femfatigue.seams.throat import eccentric_stress, root_points
from femfatigue.seams.units import UnitLoads
from femfatigue.seams.unseen import joining_ties, part_numbers

_LONGEST_LAST = 2.5  # thicknesses
_SCATTER = 1.25  # by how much a mesher's elements may exceed their size
_STRAIGHT = 0.98  # the cosine between the edges of a straight seam
_KNOT = 0.1  # by how much the knots between flipped shells change the stress

_COARSE = CodedWarning(
    "shell-too-long",
    "the first element is longer than IIW allows for a hot spot (t, or 0.4 t if linear), so the stress may "
    "be too low; refine the mesh there",
)
_COARSE_EDGE = CodedWarning(
    "hot-spot-on-edge",
    "the toe lies on a plate's edge (type b), and the first element is longer than IIW allows there (10 mm, "
    "or 4 mm if linear); refine the mesh",
)
_LONG = CodedWarning(
    "last-shell-too-long",
    "the seam's last element is long and is read in its middle, so a peak at its end may be missed",
)
_HELD = CodedWarning(
    "tie-holds-joint",
    "a *TIE with ADJUST=NO joins a rim whose face leans against the other part. CalculiX then holds the "
    "joint from turning as a support would, so stresses far from it may be a fraction of the true ones; "
    "share the nodes, leave ADJUST=NO out, or tie a lap face to face",
    doubt=math.inf,
)


def shell_seams(options: ShellOptions, rules: Sequence[SeamRule], units: UnitLoads) -> Seams | None:
    """The seams that are found or named, which may have no edge; ``None`` for a model without shells."""
    if units.model is None or (surface := Surface.of(units.model)) is None:
        if rules:
            raise InputError("[[seam]] tables are for shells, and the deck has no *SHELL SECTION")
        return None
    names = {rule.node_set: rule.node_set for rule in rules if rule.node_set}
    names |= {rule.node_set: rule.name for rule in rules if rule.node_set and rule.name}
    return find_seams(surface, names, options)


def shell_points(
    seams: Seams,
    options: ShellOptions,
    rules: Sequence[SeamRule],
    units: UnitLoads,
    moments: Floats | None = None,
) -> Points | None:
    """A point on each face of each plate at every edge of a seam; ``None`` if there is no such edge.

    ``moments``, per length for each edge and unit load, are added to those of the model.
    """
    surface, model = seams.surface, seams.surface.model
    if not len(seams.edges):
        return None
    neighbours = surface.neighbours(seams.cut)
    faces = faces_of(seams, neighbours, options.angle)
    faces = SeamFaces.joined(faces, end_faces(seams, neighbours, faces, options.angle))
    faces, fenced = cleared(seams, neighbours, faces)
    skin = skin_nodes(surface, neighbours)

    settings, index = _settings(rules, chosen(surface, seams, faces, rules), faces.is_end)
    if not (kept := ~np.array([rule.skip for rule in settings])[index]).any():
        return None
    welds, thickness = (
        AssumedWelds.of(seams, neighbours, faces, settings, index),
        surface.thickness[faces.cell],
    )
    concept = np.array([rule.concept for rule in settings])[index]
    nominal, notch = kept & (concept == "nominal"), kept & (concept == "notch")
    distance = np.array([rule.distance for rule in settings], dtype=float)[index]
    places = ReadOut.of(seams, neighbours, faces, distance, nominal)
    target, spans = places.target, places.spans
    read = partial(read_faces, surface, fenced, skin, faces, units)
    readings = read(np.flatnonzero(kept), target, spans, nominal)
    steep = np.full(len(index), "", dtype=object)
    if (moved := kept & ~nominal & (target > 0)).any():
        at_nodes = read(np.flatnonzero(moved), 0 * target, spans, nominal)
        steep = doubt_of_distance(seams.name[faces.edge], moved, readings, at_nodes)
    if (by_forces := kept & (concept == "nodal_force")).any():
        readings, done = with_nodal_forces(readings, seams, skin, faces, units, by_forces, target)
        by_forces &= ~done
    added = (
        None if moments is None else 6 * moments[faces.edge] * ((2 * faces.top - 1) / thickness**2)[:, None]
    )
    readings = readings.bent_by(added)

    doubt = _doubts(readings, seams, faces, nominal, (concept == "nodal_force") & ~by_forces)
    doubt = np.where(share_of(steep) > share_of(doubt), steep, doubt)
    roles = welds.roles(faces, seams, settings, index)
    pairs, class_index = np.unique(index * (len(ROLES) + 1) + roles + 1, return_inverse=True)
    words = welds.words(settings, index)
    for rows, more in ((by_forces, NO_NODES), (places.on_tubes & (concept == "hot_spot"), ON_TUBES)):
        words[rows] = [", ".join(filter(None, (text, more))) for text in words[rows]]
    toes = Points.of(
        readings.stress,
        [
            settings[n].face_class((None, *ROLES)[role])
            for n, role in zip(*np.divmod(pairs, len(ROLES) + 1), strict=True)
        ],
        readings.warnings + places.notes + _warnings(seams, neighbours, thickness[kept]),
        bending=(readings.stress[..., 0] - readings.behind[..., 0]) / 2,
        class_index=class_index,
        thickness=thickness,
        seam=seams.name[faces.edge],
        plate=np.array([entry.cell_set for entry in model.sections], dtype=object)[
            surface.section[faces.cell]
        ],
        face=np.array([*LOOKS, "edge"], dtype=object)[np.where(faces.on_edge, -1, faces.look)],
        side=np.array(SIDES, dtype=object)[faces.top],
        site=np.where(faces.is_end, "end", "toe"),
        weld=words,
        element=model.cell_numbers[surface.cells[faces.cell]],
        position=faces.surface_point,
        station=_stations(faces),
        across=faces.across,
        normal=faces.normal,
        length=faces.length,
        doubt=doubt,
    )
    parts = [toes.take(np.flatnonzero(kept & ~notch))]
    if notch.any():  # a notch feels every plate of its joint, whatever the tables say of the others
        loads = read(np.flatnonzero(anywhere(faces, notch)), 0 * target, spans, np.zeros_like(nominal))
        joints = notched_joints(seams, faces, welds, settings, index, notch)
        parts += notch_points([*joints], loads.bent_by(added), toes, notch, seams.at_end[faces.edge])
    for number, rule in enumerate(settings):
        if rule.throat and len(rows := np.flatnonzero(kept & (index == number))):
            past_foot = np.maximum(target - faces.other_thickness / 2, 0)
            parts.append(_roots(toes, readings, welds, faces, rows, rule, past_foot))
    return Points.joined(parts)


def _stations(faces: SeamFaces) -> Floats:
    """One place for all faces round an edge, though a tied rim lies apart from the other plate's middle."""
    along = ~faces.is_end
    total = np.column_stack([np.bincount(faces.edge, along * axis) for axis in faces.place.T])
    means = total / np.maximum(np.bincount(faces.edge, along), 1)[:, None]
    return np.where(along[:, None], means[faces.edge], faces.place)


def _roots(
    toes: Points,
    readings: Readings,
    welds: AssumedWelds,
    faces: SeamFaces,
    rows: Ints,
    rule: SeamRule,
    past_foot: Floats,
) -> Points:
    """The throats bear the moment at the plate's foot, however far past it the toes are read."""
    assert rule.throat
    toes, fall = toes.take(rows), (readings.rise[rows] * past_foot[rows, None])[..., None] * [1, 0, 0]
    front, behind = toes.stress - fall, readings.behind[rows] + fall
    roots = root_points(replace(toes, stress=front), behind, rule, rule.throat, welds.sides[rows])
    sign = welds.eccentric[rows] * np.where(welds.bare[faces.back[rows]], -1, 1)
    membrane = sign[:, None] * (front + behind)[..., 0] / 2
    return replace(roots, eccentric=eccentric_stress(membrane, toes.thickness, rule.throat))


def _local_peaks(seams: Seams, faces: SeamFaces) -> tuple[Flags, Flags]:
    """The faces where a seam stops or turns within a plate, and all of any seam that does so or curves."""
    surface, sides = seams.surface, seams.surface.legs[seams.edges, 0]
    _, first, seam = np.unique(seams.name.astype(str), return_index=True, return_inverse=True)
    ways, rims = unit(surface.chord(sides)), surface.ends[surface.legs[surface.rim & ~seams.cut, 0]]
    corner = seams.at_end & ~np.isin(surface.ends[sides], rims).any(axis=1)
    corner[faces.edge[faces.is_end]] = True
    curved = np.abs(dot(ways, ways[first[seam]])) < _STRAIGHT
    return corner[faces.edge], np.bincount(seam, corner | curved)[seam[faces.edge]] > 0


def _doubts(readings: Readings, seams: Seams, faces: SeamFaces, nominal: Flags, by_forces: Flags) -> Labels:
    doubt, surface = readings.doubt.copy(), seams.surface
    thickness = surface.thickness[faces.cell]
    last = (seams.at_end[faces.edge] & ~nominal) * faces.length / (_LONGEST_LAST * thickness)
    if (last > 1.001).any() or (readings.coarseness > 1.001 * _SCATTER).any():
        corner, peaked = _local_peaks(seams, faces)
        # Nodal forces hold on any mesh, but their mean over an edge misses the peak at a corner.
        coarse = (readings.coarseness > 1.001 * _SCATTER) & (~by_forces | corner)
        coarse &= peaked | ~(faces.clear > 0)  # past a tie, the way there has its own rule
        for where, warning, ratio in (
            ((last > 1.001) & (doubt == ""), _LONG, last),
            (coarse & ~faces.on_edge, _COARSE, readings.coarseness),
            (coarse & faces.on_edge, _COARSE_EDGE, readings.coarseness),
        ):
            add_doubts(doubt, where, warning, peaked * missed_peak(ratio))
    add_doubt(doubt, np.isin(seams.edges, seams.tied.edges[seams.tied.held])[faces.edge], _HELD)
    for tie in joining_ties(surface.model):
        if len(nodes := seams.left_over.get(tie, tie.dependent)):
            distance = KDTree(surface.points[nodes]).query(faces.place)[0]
            add_doubt(doubt, distance < 1.5 * thickness + faces.length / 2, AT_TIE)
    return doubt


def _settings(rules: Sequence[SeamRule], applies: Flags, is_end: Flags) -> tuple[list[SeamRule], Ints]:
    """The distinct mixtures of the tables, and which of them holds at each face."""
    rules = [*rules, SeamRule(throat=None)]  # no fillet holds the plate that runs on past a seam's end
    packed = np.packbits(np.column_stack([applies, is_end]), axis=1)
    patterns, index = np.unique(packed, axis=0, return_inverse=True)
    return [merged(list(compress(rules, np.unpackbits(pattern)))) for pattern in patterns], index.ravel()


def _warnings(seams: Seams, neighbours: tuple[Ints, Flags], thickness: Floats) -> list[str]:
    found, surface, model = list[str](), seams.surface, seams.surface.model
    if (parts := len(np.unique(part_numbers(model)[surface.nodes[:, 0]]))) > 1:
        text = (
            f"The shells form {parts} parts that share no node and that nothing ties together; if they are "
            "welded, let them share their nodes or tie them."
        )
        found.append(CodedWarning("shells-apart", text))
    beyond, turned = neighbours
    if len(sides := np.flatnonzero(turned & (beyond >= 0))):
        text = (
            f"Neighbouring shells face opposite ways along {len(sides) // 2} edges, as at element "
            f"{model.cell_numbers[surface.cells[sides[0] // 4]]}. CalculiX stiffens such edges, which can "
            "change stresses nearby by a tenth; align the normals, and solve again."
        )
        found.append(CodedWarning("shells-flipped", text, doubt=_KNOT))
    if thickness.min() < 3:
        text = f"A plate is only {thickness.min():g} mm thick; the usual categories hold from 3 mm."
        found.append(CodedWarning("shell-thin", text))
    return found
