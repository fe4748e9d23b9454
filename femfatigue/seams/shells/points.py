"""From a shell model and the ``[[seam]]`` tables to check points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fatigue.codes.base import ROOT
from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.classes import SeamClass
from femfatigue.seams.points import Points, add_doubt
from femfatigue.seams.shells.closed import inner_faces
from femfatigue.seams.shells.ends import end_faces
from femfatigue.seams.shells.faces import LOOKS, SIDES, Faces, chosen, cleared, faces_of
from femfatigue.seams.shells.finding import Seams, find_seams
from femfatigue.seams.shells.notch import Corners, notch_points
from femfatigue.seams.shells.reading import AT_TIE, EDGE_SCALE, READ_OUT, read_faces
from femfatigue.seams.shells.rules import SeamRule, ShellOptions, merged
from femfatigue.seams.shells.skin import skin_nodes
from femfatigue.seams.shells.surface import Flags, Surface
from femfatigue.seams.units import UnitLoads
from femfatigue.seams.unseen import joining_ties, loose_parts

_NOMINAL_DISTANCE = 1.5  # thicknesses beyond the face of the plate that stands on this one
_BACK_FAT = 125  # the unwelded back of a T joint (Oßberger, 2010)
_LONGEST_LAST = 2.5  # thicknesses
_KNOT = 0.1  # by how much the knots between flipped shells change the stress
_AT_END = CodedWarning(
    "notch-at-seam-end",
    "the seam ends, so a plane cross-section gives only a rough notch stress; check it with a submodel",
    doubt=USUAL_DOUBT,
)
_LONG = CodedWarning(
    "last-shell-too-long",
    "the seam's last element is long and is read in its middle, so a peak at its end may be missed",
    doubt=USUAL_DOUBT,
)
_UNFIT = CodedWarning(
    "notch-model-unfit",
    "no plane model fits (it needs a square T or cross, with equal plates in line), so the hot-spot stress "
    "is checked with FAT 90 in place of the notch stress",
    doubt=USUAL_DOUBT,
)
_CLOSED = CodedWarning(
    "fillet-inside-section",
    "two fillets are assumed, but the plate closes a tube or a box, whose inside is seldom welded; state "
    "sides = 1, or sides = 2 if it is",
    doubt=math.inf,
)
_ONE_FILLET = CodedWarning(
    "notch-of-one-fillet",
    "the plane model of the notch stress has two fillets, but sides = 1; check this plate on its hot-spot "
    "stress, with throat for its root",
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
    seams: Seams, options: ShellOptions, rules: Sequence[SeamRule], units: UnitLoads
) -> Points | None:
    """A point on each face of each plate at every edge of a seam; ``None`` if there is no such edge."""
    surface, model = seams.surface, seams.surface.model
    if not len(seams.edges):
        return None
    neighbours = surface.neighbours(seams.cut)
    faces = faces_of(seams, neighbours, options.angle)
    faces = Faces.joined(faces, end_faces(seams, neighbours, faces, options.angle))
    faces, fenced = cleared(seams, neighbours, faces)
    skin = skin_nodes(surface, neighbours)

    corners = Corners.of(surface, faces)
    settings, index = _settings(rules, chosen(surface, seams, faces, rules), faces.is_end)
    kept = ~np.array([rule.skip for rule in settings])[index]
    # Where no plane model fits, or the face has no notch, the hot-spot stress is checked instead.
    unfit = np.array([rule.concept == "notch" for rule in settings])[index] & ~corners.fits
    back = unfit & (faces.look == LOOKS.index("flat")) & (corners.behind >= 0) & (corners.opposite >= 0)
    back &= ~faces.is_end
    index = index + len(settings) * (unfit.astype(int) + back)
    instead = SeamRule(concept="hot_spot"), SeamRule(concept="hot_spot", fat=_BACK_FAT)
    settings += [merged([rule, other]) for other in instead for rule in settings]
    concept = np.array([rule.concept for rule in settings])[index]
    nominal, notch = kept & (concept == "nominal"), kept & (concept == "notch")

    thickness, section = surface.thickness[faces.cell], surface.section[faces.cell]
    target = np.array([rule.distance for rule in settings], dtype=float)[index]
    usual = nominal * (faces.other_thickness / 2 + _NOMINAL_DISTANCE * thickness)
    target = np.where(np.isnan(target), usual, target)
    read = partial(read_faces, surface, fenced, skin, faces, units)
    if not kept.any():
        return None
    spans = np.outer(np.where(faces.on_edge, EDGE_SCALE, thickness), READ_OUT)
    readings = read(np.flatnonzero(kept), target, spans, nominal)
    doubt = readings.doubt.copy()
    long = seams.at_end[faces.edge] & (faces.length > 1.001 * _LONGEST_LAST * thickness) & ~nominal
    add_doubt(doubt, long & (doubt == ""), _LONG)
    add_doubt(doubt, notch & seams.at_end[faces.edge], _AT_END)
    add_doubt(doubt, unfit & ~back, _UNFIT)
    for tie in joining_ties(model):
        if len(nodes := seams.left_over.get(tie, tie.dependent)):
            distance = KDTree(surface.points[nodes]).query(faces.place)[0]
            add_doubt(doubt, distance < 1.5 * thickness + faces.length / 2, AT_TIE)
    assumed = np.array([_assumes_two_fillets(rule) for rule in settings])[index] & kept
    inside = inner_faces(seams, neighbours, faces, assumed & (~notch | (corners.behind >= 0)))
    closed = inside | inside[faces.back]
    add_doubt(doubt, notch & closed, _CLOSED)
    add_doubt(doubt, notch & np.array([rule.sides == 1 for rule in settings])[index], _ONE_FILLET)
    toes = Points.of(
        readings.stress,
        [rule.class_keys() for rule in settings],
        readings.warnings + _warnings(seams, neighbours, thickness[kept]),
        class_index=index,
        thickness=thickness,
        seam=seams.name[faces.edge],
        plate=np.array([entry.cell_set for entry in model.sections], dtype=object)[section],
        face=np.array([*LOOKS, "edge"], dtype=object)[np.where(faces.on_edge, -1, faces.look)],
        side=np.array(SIDES, dtype=object)[faces.top],
        site=np.where(faces.is_end, "end", "toe"),
        element=model.cell_numbers[surface.cells[faces.cell]],
        position=faces.surface_point,
        station=faces.place,
        across=faces.across,
        normal=faces.normal,
        length=faces.length,
        doubt=doubt,
    )
    parts = [toes.take(np.flatnonzero(kept & ~notch))]
    if notch.any():  # a notch feels every plate of its joint, whatever the tables say of the others
        joined = np.flatnonzero(np.isin(faces.edge, faces.edge[notch]))
        loads = read(joined, np.zeros_like(target), spans, np.zeros_like(nominal))
    for number, rule in enumerate(settings):
        if len(rows := np.flatnonzero(kept & (index == number))):
            if rule.weld:
                parts += notch_points(surface, faces, corners, loads, rows, toes.take(rows), rule.weld)
            if rule.throat:
                roots = toes.take(rows)
                add_doubt(roots.doubt, closed[rows], _CLOSED)
                parts.append(_roots(roots, readings.behind[rows], rule, rule.throat))
    return Points.joined(parts)


def _assumes_two_fillets(rule: SeamRule) -> bool:
    fillets = rule.throat or (rule.concept == "notch" and rule.weld and rule.weld.root != "fused")
    return bool(fillets) and "sides" not in rule.model_fields_set


def _settings(rules: Sequence[SeamRule], applies: Flags, is_end: Flags) -> tuple[list[SeamRule], Ints]:
    """The distinct mixtures of the tables, and which of them holds at each face."""
    rules = [*rules, SeamRule(throat=None)]  # no fillet holds the plate that runs on past a seam's end
    packed = np.packbits(np.column_stack([applies, is_end]), axis=1)
    patterns, index = np.unique(packed, axis=0, return_inverse=True)
    return [merged(list(compress(rules, np.unpackbits(pattern)))) for pattern in patterns], index.ravel()


def _roots(toes: Points, behind: Floats, rule: SeamRule, throat: float) -> Points:
    """The stress in the throats that carry the plate's force and moment."""
    t = toes.thickness[:, None, None]
    force, moment = (toes.stress + behind) / 2 * t, (toes.stress - behind) / 2 * t**2 / 6
    modulus = throat * (t + throat) if rule.sides == 2 else throat**2 / 6
    stress = force / (rule.sides * throat) + moment / modulus
    stress[..., 1] = toes.stress[..., 1]  # a weld stretches with its plate
    typed = "fat_root" in rule.model_fields_set
    keys = {
        "fat": rule.fat_root if typed else None,
        "category": None if typed else ROOT,
        "curve": None,
        "fat_shear": min(
            rule.fat_shear, SeamClass().fat_shear, rule.curve_shear.fat if rule.curve_shear else np.inf
        ),
        "category_shear": None,
        "curve_shear": None,
        "slope": 3,
    }
    root = rule.class_keys().replace(concept="nominal", treatment=None, **keys)
    sites = np.full(len(toes), "root", dtype=object)
    return replace(
        toes,
        stress=stress,
        local=stress[..., 0],
        site=sites,
        classes=(root,),
        class_index=0 * toes.class_index,
    )


def _warnings(seams: Seams, neighbours: tuple[Ints, Flags], thickness: Floats) -> list[str]:
    found, surface, model = list[str](), seams.surface, seams.surface.model
    if (parts := loose_parts(model, surface.nodes[:, 0])) > 1:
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
        text = f"A plate is only {thickness.min():g} mm thick; the usual classes hold from 3 mm."
        found.append(CodedWarning("shell-thin", text))
    return found
