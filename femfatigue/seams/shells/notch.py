"""Notch stresses at seams: the plates' section loads times the factors of a plane model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.errors import USUAL_DOUBT, AnalysisError, CodedWarning, InputError
from femfatigue.fatigue.factors.mild_notch import MILD_NOTCH
from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.points import Points, add_doubt
from femfatigue.seams.shells.cross_section import CrossSection, SectionNotch, balance, notches
from femfatigue.seams.shells.faces import SeamFaces
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.joints import AlikeJoints, fits
from femfatigue.seams.shells.reading import Readings
from femfatigue.seams.shells.rules import SeamRule
from femfatigue.seams.shells.surface import Flags
from femfatigue.seams.shells.weld_types import BACK_FAT
from femfatigue.seams.shells.welds import FROM_OUTSIDE, AssumedWelds, anywhere

_IMBALANCE = 0.25  # of the joint's largest stress
_AT_END = CodedWarning(
    "notch-at-seam-end",
    "the seam ends, so a plane cross-section gives only a rough notch stress; check it with a submodel",
    doubt=USUAL_DOUBT,
)
_UNFIT = CodedWarning(
    "notch-model-unfit",
    "no plane model fits the joint or can hold its weld, so the hot-spot stress is checked with FAT 90 in "
    "place of the notch stress",
    doubt=USUAL_DOUBT,
)
_UNBALANCED = CodedWarning(
    "notch-unbalanced",
    "the plates' forces do not balance within the cross-section, as near a corner or a crossing, so its "
    "notch factors are rough; check the place with a submodel",
    doubt=USUAL_DOUBT,
)


@dataclass(frozen=True, eq=False)
class Notched:
    """Edges of one cross-section with its notches."""

    fit: AlikeJoints
    notches: tuple[SectionNotch, ...]
    wanted: Flags
    """Of all faces, those whose tables ask for this weld."""
    words: str


def notched_joints(
    seams: Seams,
    faces: SeamFaces,
    welds: AssumedWelds,
    settings: Sequence[SeamRule],
    index: Ints,
    notch: Flags,
) -> Iterator[Notched]:
    """Each cross-section with its notches, and the faces whose tables ask for them."""
    if (unclear := notch & welds.crossed).any():
        raise InputError(
            f"the seam {seams.name[faces.edge[unclear]][0]!r} is a cross; give weld.through, an element set "
            "that holds only the plate that is not interrupted"
        )
    bonded = np.isin(seams.edges, seams.tied.edges[seams.tied.bonded])[faces.edge]
    stated = np.array([rule.stated_sides == 1 for rule in settings])[index]
    one_sided = anywhere(faces, stated | (welds.closed & ~welds.through))
    thickness = seams.surface.thickness[faces.cell]
    for weld in dict.fromkeys(rule.fillets for rule in settings):
        wanted = notch & np.array([rule.fillets == weld for rule in settings])[index]
        wanted &= ~faces.is_end & ~anywhere(faces, bonded)
        if weld and wanted.any():
            for fit in fits(
                faces, thickness, np.unique(faces.edge[wanted]), weld, one_sided, welds.bare, welds.through
            ):
                if found := _notches_of(fit.section):
                    outside = fit.section.sides == 1 and welds.closed[fit.rows].any()
                    yield Notched(fit, found, wanted, fit.section.words + FROM_OUTSIDE * bool(outside))


def _notches_of(section: CrossSection) -> tuple[SectionNotch, ...]:
    """None if the weld cannot be drawn in this joint, which is a mistake only in a square one."""
    try:
        return notches(section)
    except (InputError, AnalysisError) as error:
        if not section.is_symmetric:
            return ()
        plate, other = (leg.thickness for leg in section.legs[:2])
        raise type(error)(f"seam.weld on a plate of {plate:g} mm with one of {other:g} mm: {error}") from None


def notch_points(
    joints: Sequence[Notched], readings: Readings, faces: Points, asked: Flags, at_end: Flags
) -> Iterator[Points]:
    """The points of the faces that are ``asked`` for; their hot-spot stress where they have no notch."""
    fitted, has_toe = np.zeros((2, len(faces)), dtype=bool)
    for joint in joints:
        rows = np.append(joint.fit.rows, joint.fit.rows ^ 1)
        fitted[rows] |= joint.wanted[rows]
        for toe in (one for one in joint.notches if one.site == "toe"):
            rows = joint.fit.rows[toe.leg] ^ (toe.face < 0)
            has_toe[rows] |= joint.wanted[rows]
    faces = replace(faces, doubt=faces.doubt.copy())
    add_doubt(faces.doubt, ~fitted, _UNFIT)
    for plain, fat in ((asked & ~fitted, None), (fitted & ~has_toe, BACK_FAT)):
        if plain.any():
            keys = {"concept": "hot_spot", "fat": fat, "category": None, "curve": None}
            classes = tuple(one.class_keys().replace(**keys) for one in faces.classes)
            yield replace(faces.take(np.flatnonzero(plain)), classes=classes)
    add_doubt(faces.doubt, at_end, _AT_END)
    for joint in joints:
        yield from _at_notches(joint, readings, faces)


def _at_notches(joint: Notched, readings: Readings, faces: Points) -> Iterator[Points]:
    """The faces' points again at every place round their notches."""
    fit, section, rows = joint.fit, joint.fit.section, joint.fit.rows
    front, back, rise = readings.stress[rows, :, 0], readings.behind[rows, :, 0], readings.rise[rows]
    loads = np.stack([(front + back) / 2, (front - back) / 2 - rise * fit.distance[..., None], rise], axis=-1)
    left_over = np.einsum("ljk,lnuk->nuj", balance(section.legs, -1), loads)
    largest = np.abs(loads[..., :2]).sum(axis=-1).max(axis=(0, 2))
    unbalanced = np.abs(left_over[..., :2]).sum(axis=-1).max(axis=1) > _IMBALANCE * largest
    for notch in joint.notches:
        own = rows[notch.leg] ^ (notch.face < 0)
        if not len(here := np.flatnonzero(joint.wanted[own])):
            continue
        points = faces.take(own[here])
        add_doubt(points.doubt, unbalanced[here] & (points.doubt == ""), _UNBALANCED)
        stress = np.einsum("plk,lnuk->npu", notch.factors, loads[:, here], optimize=True)
        if notch.site == "toe":
            least = MILD_NOTCH * loads[notch.leg, here] @ [1, notch.face, notch.face * notch.distance]
            stress = np.concatenate([stress, least[:, None]], axis=1)
        else:
            points = replace(points, stress=points.stress * [1, 1, _in_throat(section, notch.leg)])
        labels = {"site": notch.site, "weld": joint.words}
        labelled = {name: np.full(len(here), text, dtype=object) for name, text in labels.items()}
        yield _around(replace(points, **labelled), stress)  # type: ignore[arg-type]


def _in_throat(section: CrossSection, leg: int) -> float:
    """The shear in the throats, over that in the plate."""
    if section.fused and section.kind != "lap":
        return 1.0
    welds = 1 if section.kind == "lap" else section.sides
    depth = section.weld.penetration * (1 if section.kind == "butt" else 0.5**0.5)
    return float(max(section.legs[leg].thickness / (welds * (section.throat + depth)), 1))


def _around(points: Points, stress: Floats) -> Points:
    """The peak moves round a notch with the mix of loads, so the worst place is chosen last."""
    rows = np.repeat(np.arange(len(points)), stress.shape[1])
    return replace(points.take(rows), local=stress.reshape(len(rows), -1), spot=rows)
