"""Reading the stress at each face: at two places ahead of the seam, then extrapolated in the seam's axes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.points import Labels, add_doubt
from femfatigue.seams.shells.faces import SeamFaces
from femfatigue.seams.shells.paths import Stops, walk
from femfatigue.seams.shells.shapes import COLUMNS, ROWS, dot
from femfatigue.seams.shells.skin import SkinStress
from femfatigue.seams.shells.surface import Flags, Surface
from femfatigue.seams.units import UnitLoads

READ_OUT = np.array([0.5, 1.5])
"""IIW's read-out points for a coarse mesh: in thicknesses on a face, and in ``EDGE_SCALE`` on an edge."""
EDGE_SCALE = 10.0
AT_TIE = CodedWarning(
    "read-at-a-tie",
    "the stress is read where a tie loads the plate, so it may be far too low; refine the plate's mesh, or "
    "let the plates share their nodes there",
    doubt=1.0,  # a tie splits a rim's moment evenly between both sides, of which one may bear it all
)
_LONGEST = np.array([0.4, 0.4, 1.0, 1.0])  # IIW's element lengths by kind
_SOME_S3 = 0.1  # the share of triangles that a mesh of quadrilaterals may hold
_NOISE = 0.02  # of the largest stress
_PAST_TIE = CodedWarning(
    "read-past-a-tie",
    "the cells that a tie loads reach beyond the usual read-out point, so the stress is extrapolated from "
    "further away; refine the plate's mesh there",
    doubt=USUAL_DOUBT,
)
_CUT_SHORT = CodedWarning(
    "read-out-cut-short",
    "a rim or another seam cuts the way to the read-out point short, so the stress is read nearer",
    doubt=USUAL_DOUBT,
)
_IN_S3 = CodedWarning(
    "read-in-s3",
    "the stress is read in an S3 element, which shows a fraction of the bending stress; use S6 or S8R",
    doubt=math.inf,
)


@dataclass(frozen=True, eq=False)
class Readings:
    stress: Floats
    """``(faces, unit loads, 3)``: across, along and shear."""
    behind: Floats
    """The same on the plate's other face, in the same axes."""
    rise: Floats
    """``(faces, unit loads)``: how much the bending stress across the seam rises per mm away from it."""
    coarseness: Floats
    """The first element's length over what IIW allows; 0 where that rule does not apply."""
    doubt: Labels
    warnings: list[CodedWarning]

    def bent_by(self, bending: Floats | None) -> Readings:
        """With a further bending stress across the seam, ``(faces, unit loads)``."""
        if bending is None:
            return self
        added = bending[..., None] * [1, 0, 0]
        return replace(self, stress=self.stress + added, behind=self.behind - added)


def read_faces(
    surface: Surface,
    neighbours: tuple[Ints, Flags],
    skin: Ints,
    faces: SeamFaces,
    units: UnitLoads,
    rows: Ints,
    target: Floats,
    spans: Floats,
    nominal: Flags,
) -> Readings:
    """The stresses ``target`` mm from the line of nodes: read there if ``nominal``, and else extrapolated.

    ``spans`` are the two distances beyond ``target`` that it is extrapolated from. Only ``rows`` are read;
    the others stay 0.
    """
    back, asked = faces.back[rows], np.column_stack([target, spans, nominal])
    is_twin = (back < rows) & np.isin(back, rows) & (asked[back] == asked[rows]).all(axis=1)
    twins, rows = rows[is_twin], rows[~is_twin]  # one path serves both faces of a plate
    count, faces, nominal, (first, last) = len(target), faces.take(rows), nominal[rows], spans[rows].T
    t, target = surface.thickness[faces.cell], target[rows] - np.nan_to_num(faces.clear)
    first, scale = np.where(nominal, 0, first), np.where(faces.on_edge, EDGE_SCALE, t)
    origin, shifted = np.maximum(target, -first), faces.clear > 0
    if any(model.mixes_plates for model, _ in units.frames):  # the line of nodes spoils the first cell
        size = walk(surface, neighbours, faces.cell, faces.start, faces.across, t).first_cell
        origin = np.maximum(origin, ~shifted * size * np.where(surface.kind[faces.cell] == 3, 0.5, 1) - first)
    last = np.where(shifted & ~nominal, np.maximum(last + target - origin, first + scale / 2), last)
    far = walk(surface, neighbours, faces.cell, faces.start, faces.across, origin + last)
    ahead = np.clip(origin + (far.reach - origin) * first / last, 0, far.reach)
    near = walk(surface, neighbours, faces.cell, faces.start, faces.across, ahead)
    _check_cells(surface, np.concatenate([faces.cell, near.cell, far.cell]))

    # A linear cell has one stress across the seam and in shear, which belongs to its middle, not to the seam.
    kind, size = surface.kind[faces.cell], far.first_cell
    lagging = ((kind < 2) & ~faces.is_end & ~shifted)[:, None] & np.array([True, False, True])
    places = [
        np.where(lagging, np.maximum(s.reach, (s.reach + size) / 2)[:, None], s.reach[:, None])
        for s in (near, far)
    ]
    span = places[1] - places[0]
    per_mm = np.divide(1, span, out=np.zeros_like(span), where=span > t[:, None] / 20)
    turning = np.stack([_to_axes(near, faces), _to_axes(far, faces)])

    # For each face: itself near and far, then the face behind it near and far.
    nodes = np.stack(
        [skin[s.cell, faces.top ^ s.flipped ^ back] for back in (0, 1) for s in (near, far)], axis=1
    )
    wanted, columns = np.unique(nodes, return_inverse=True)
    shapes = np.stack([near.shape, far.shape] * 2, axis=1).ravel()
    reader = csr_array(
        (shapes, columns.ravel(), np.arange(0, nodes.size + 1, 8)), shape=(4 * len(t), len(wanted))
    )

    loads = len(units.names)
    found, rises, noise = np.empty((loads, 2, len(t), 3)), np.empty((loads, len(t))), np.empty(loads)
    skins: dict[int, SkinStress] = {}
    for column, (model, frame) in enumerate(units.frames):
        if id(model) not in skins:
            skins = {id(model): SkinStress(surface, skin, wanted, model)}
        nodal, noise[column] = skins[id(model)].stress(frame)
        at_near, at_far = np.einsum("snck,nfsk->sfnc", turning, (reader @ nodal).reshape(-1, 2, 2, 6))
        slope = (at_far - at_near) * per_mm
        found[column] = at_near + slope * (target[:, None] - places[0])
        rises[column] = (slope[0, :, 0] - slope[1, :, 0]) / 2
    doubt = np.full(len(t), "", dtype=object)
    add_doubt(doubt, far.reach < origin + np.where(nominal, 0, last) - t / 100, _CUT_SHORT)
    furthest = np.where(faces.is_end, 0.75 * t, faces.other_thickness / 2 + 1.75 * t)
    add_doubt(doubt, ~nominal & (faces.clear > furthest), _PAST_TIE)
    add_doubt(doubt, np.isnan(faces.clear), AT_TIE)
    add_doubt(doubt, (kind == 0) | (surface.kind[near.cell] == 0) | (surface.kind[far.cell] == 0), _IN_S3)
    doubts, coarseness = np.full(count, "", dtype=object), np.zeros(count)
    whole = np.ptp(dot(surface.points[surface.nodes[faces.cell, :4]], faces.across[:, None]), axis=1)
    coarseness[rows] = ~nominal * np.where(shifted, whole, size) / (_LONGEST[kind] * scale)
    coarseness[twins] = coarseness[twins - 1]
    stress, rise = np.zeros((2, count, len(units.names), 3)), np.zeros((count, len(units.names)))
    stress[:, rows], rise[rows], doubts[rows] = found.transpose(1, 2, 0, 3), rises.T, doubt
    stress[:, twins], rise[twins], doubts[twins] = (
        stress[::-1, twins - 1] * [1, 1, -1],
        -rise[twins - 1],
        doubts[twins - 1],
    )
    return Readings(stress[0], stress[1], rise, coarseness, doubts, _blurred(units, found, noise))


def _blurred(units: UnitLoads, stress: Floats, noise: Floats) -> list[CodedWarning]:
    """The unit loads whose noise counts beside the largest range that any of them causes."""
    ranges = np.array(units.ranges or 1.0)
    largest = max((ranges * np.abs(stress).max(axis=(1, 2, 3))).max(), 1e-30)
    return [
        CodedWarning(
            "results-blurred",
            f"Under {name!r} the model moves so far that a text .frd's six digits blur the stress at a seam "
            f"by up to {own:.2g} MPa; if it is text, write *NODE OUTPUT, DOUBLE and *ELEMENT OUTPUT, DOUBLE.",
            doubt=min(share, USUAL_DOUBT),
        )
        for name, own, share in zip(units.names, noise, (ranges * noise / largest).tolist(), strict=True)
        if share > _NOISE
    ]


def _to_axes(stops: Stops, faces: SeamFaces) -> Floats:
    """``(n, 3, 6)``: takes a tensor to across, along and shear; along is the outward normal times across."""
    x = stops.across
    y = np.cross(stops.normal, x) * (2 * (faces.top ^ stops.flipped) - 1)[:, None]
    rows = [a[:, ROWS] * b[:, COLUMNS] + a[:, COLUMNS] * b[:, ROWS] for a, b in ((x, x), (y, y), (x, y))]
    return np.stack(rows, axis=1) / [2, 2, 2, 1, 1, 1]


def _check_cells(surface: Surface, cells: Ints) -> None:
    model = surface.model
    if np.isin(surface.cells[cells], model.element_types.get("S4R", ())).any():
        raise InputError(
            f"{model.path}: has S4R elements at a seam. CalculiX gives them one integration point, so their "
            "faces show no bending stress; make them S4 or, better, S8R, and solve again"
        )
    if (surface.kind[cells] == 0).mean() > _SOME_S3:
        raise InputError(
            f"{model.path}: has S3 elements along its seams. CalculiX's are so stiff that they show a "
            "fraction of the bending stress; mesh to second order (S6 or S8R), and solve again"
        )
    if (thinnest := surface.thickness[cells].min()) < 0.5:
        raise InputError(
            f"{model.path}: a shell at a seam is {thinnest:g} thick, so the model does not seem to be in mm; "
            "give its units as model.length_unit and model.force_unit"
        )
