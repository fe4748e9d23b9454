"""Where the stress at each face is read: by IIW's rules for plates and their edges, or by those for tubes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femfatigue.errors import CodedWarning
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.tubes import tube_read_out
from femfatigue.seams.points import Labels, add_doubt
from femfatigue.seams.shells.closed import inner_faces
from femfatigue.seams.shells.faces import LOOKS, SeamFaces
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.joints import runs_on
from femfatigue.seams.shells.reading import EDGE_SCALE, READ_OUT, Readings
from femfatigue.seams.shells.surface import Flags
from femfatigue.seams.shells.welds import anywhere

ON_TUBES = "round tube on round tube, read at DNV-RP-C203's distances (from memory)"

_NOMINAL_DISTANCE = 1.5  # thicknesses beyond the face of the plate that stands on this one
_ROUND = 0.03  # of the radius: how far a tube's points may lie from a cylinder
_ARC = 0.01  # the least mean square of the sine by which its normals turn along the seam
_PARALLEL = 0.97  # the cosine from which two tubes have one axis
_STEEP = 0.25  # by how much the stress at the line of nodes may exceed that at the toe
_SMALL = 0.1  # of a unit load's largest stress
_TO_NODES = CodedWarning(
    "distance-on-tubes",
    "distance is not used where a tube stands on a tube: shells lack the weld's stiffness, so their stress "
    "at the toe is up to half too low. It is extrapolated to the line of nodes.",
    "note",
)
_LOWERS = (
    "the stress falls steeply from the line of nodes, so distance may read it too low, since shells lack the "
    "weld's stiffness; leave distance out"
)


@dataclass(frozen=True, eq=False)
class ReadOut:
    """A row for each face."""

    target: Floats
    """How far from the line of nodes the stress is wanted."""
    spans: Floats
    """``(faces, 2)``: how far from there it is read."""
    on_tubes: Flags
    notes: list[CodedWarning]

    @classmethod
    def of(
        cls, seams: Seams, neighbours: tuple[Ints, Flags], faces: SeamFaces, distance: Floats, nominal: Flags
    ) -> ReadOut:
        """``distance`` is NaN where none was given."""
        thickness = seams.surface.thickness[faces.cell]
        spans = np.outer(np.where(faces.on_edge, EDGE_SCALE, thickness), READ_OUT)
        through = runs_on(faces)
        tubes = _tube_spans(seams, faces, through)
        on_tubes = ~np.isnan(tubes[:, 0]) & ~nominal
        spans[on_tubes] = tubes[on_tubes]
        given = (distance > 0) & ~nominal
        brace = anywhere(
            faces, inner_faces(seams, neighbours, faces, anywhere(faces, given & ~on_tubes) & ~through)
        )
        chord = inner_faces(seams, neighbours, faces, brace & through) & (faces.look == LOOKS.index("flat"))
        unused = given & (on_tubes | anywhere(faces, chord))
        names = seams.name.astype(str)[faces.edge]
        unused = given & np.isin(names, names[unused])
        usual = nominal * (faces.other_thickness / 2 + _NOMINAL_DISTANCE * thickness)
        notes = [_TO_NODES.at(str(name)) for name in np.unique(names[unused])]
        return cls(np.where(np.isnan(distance) | unused, usual, distance), spans, on_tubes, notes)


def doubt_of_distance(names: Labels, moved: Flags, at_toes: Readings, at_nodes: Readings) -> Labels:
    """A warning at the ``moved`` faces of each seam whose peak is much higher at the line of nodes."""
    doubt, rows = np.full(len(names), "", dtype=object), np.flatnonzero(moved)
    seam = np.unique(names[rows].astype(str), return_inverse=True)[1]
    low, high = peaks = np.zeros((2, seam.max() + 1, at_toes.stress.shape[1]))
    for peak, found in zip(peaks, (at_toes, at_nodes), strict=True):
        np.maximum.at(peak, seam, np.abs(found.stress[rows, :, 0]))
    counts = high > _SMALL * np.abs(at_toes.stress).max(axis=(0, 2))
    shares = (counts * high / np.maximum(low, 1e-30)).max(axis=1).round(2)[seam] - 1
    for share in np.unique(shares[shares > _STEEP]).tolist():
        add_doubt(doubt, rows[shares == share], CodedWarning("distance-lowers-stress", _LOWERS, doubt=share))
    return doubt


def _tube_spans(seams: Seams, faces: SeamFaces, through: Flags) -> Floats:
    """``(faces, 2)``: the distances from the toe at which a joint of round tubes is read; NaN elsewhere."""
    spans, thickness = np.full((len(faces.edge), 2), np.nan), seams.surface.thickness[faces.cell]
    seam = np.unique(seams.name.astype(str), return_inverse=True)[1][faces.edge]
    rows = np.flatnonzero(~faces.is_end & (faces.top == 1))
    # The chord runs on under the brace, or else has a hole there and another section.
    plate = np.where(through, -1, seams.surface.section[faces.cell])
    groups = np.split(
        rows := rows[np.argsort(seam[rows], kind="stable")], np.flatnonzero(np.diff(seam[rows])) + 1
    )
    for own in groups:
        parts = [own[plate[own] == number] for number in np.unique(plate[own])]
        if (
            len(parts) != 2
            or not (first := _cylinder(faces, parts[0]))
            or not (second := _cylinder(faces, parts[1]))
        ):
            continue
        if abs(first[0] @ second[0]) > _PARALLEL:
            continue
        tubes = [
            (radius + thickness[part[0]] / 2, part, axis)
            for (axis, radius), part in zip((first, second), parts, strict=True)
        ]
        (big, chord, axis), (small, brace, _) = (
            tubes if plate[parts[0][0]] < 0 else sorted(tubes, key=lambda tube: -tube[0])
        )
        wall = thickness[brace[0]]
        spans[brace] = tube_read_out(small, wall)
        spans[chord] = tube_read_out(small, wall, big, thickness[chord[0]], (faces.across[chord] @ axis) ** 2)
    spans[rows ^ 1] = spans[rows]
    return spans


def _cylinder(faces: SeamFaces, rows: Ints) -> tuple[Floats, float] | None:
    """The axis and the radius of the cylinder that the faces lie on, if they do."""
    normal = faces.normal[rows]
    spread, axes = np.linalg.eigh(normal.T @ normal / len(rows))
    if len(rows) < 4 or spread[1] < _ARC or spread[0] > _ARC / 10:
        return None
    places, normal = faces.place[rows] @ axes[:, 1:], normal @ axes[:, 1:]
    tangent = normal @ [[0, 1], [-1, 0]]
    centre = np.linalg.lstsq(tangent, (tangent * places).sum(axis=1))[0]
    radii = np.linalg.norm(places - centre, axis=1)
    return (axes[:, 0], float(radii.mean())) if np.ptp(radii) < 2 * _ROUND * radii.mean() else None
