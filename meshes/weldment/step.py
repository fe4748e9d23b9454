"""Solids of STEP files, recognised as plates and tubes. Any other is kept as it is, as packed text."""

from __future__ import annotations

import base64
import contextlib
import itertools
import math
import tempfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place, unit
from femfatigue.meshes.sections.paving import gmsh_model
from femfatigue.runtime.inputs import note_file
from femfatigue.spec import Spec

from .outlines import NEAR, cross
from .parts import Name, Part, Vector
from .walls import Pipe, Wall, frame, volume_of

_LARGEST_MB = 50
_MOST_FACES = 500
Table = dict[str, Any]


class StepPart(Spec):
    """A solid of a STEP file."""

    name: Name = Field(description="By which welds and messages name it.")
    shape: Literal["step"] = Field(description="step.")
    file: Path = Field(description="The STEP file.")
    at: Vector = Field(description="A point inside the solid, mm.")


@dataclass(frozen=True, eq=False)
class _Face:
    """Its ``loops`` hold the kind of each edge with points along it; the outer loop need not be first."""

    kind: str
    area: float
    loops: list[list[tuple[str, Floats]]]
    normal: Floats
    axis: tuple[Floats, Floats, float] | None
    """A cylinder's point on the axis, direction and radius."""

    @property
    def points(self) -> Floats:
        return np.vstack([points for loop in self.loops for _, points in loop])


def is_step(part: Any) -> bool:
    return isinstance(part, Mapping) and str(part.get("shape")).lower() == "step" and "solid" not in part


def recognised(parts: Sequence[Any], stands_on: Mapping[str, Sequence[str]]) -> tuple[list[Any], list[Any]]:
    """The parts, with a plate or a tube in place of each solid, and the centres of the solids that are none.

    A tube may be coped to those that it stands on.
    """
    found, copes = list(parts), {}
    centres, taken = dict[tuple[Path, int], Any](), dict[tuple[Path, int], str]()
    for index, table in enumerate(parts):
        if is_step(table):
            part = StepPart.parse(table, table=f"part.{index + 1}")
            (faces, volume, solid, own, every), file = _read(part), part.file.resolve()
            if (first := taken.setdefault((file, own), part.name)) != part.name:
                raise ValueError(
                    f"the parts {first!r} and {part.name!r} are one solid of {file.name}; export each part "
                    "as a solid of its own, or assess the whole with femfatigue seams"
                )
            centres |= {(file, tag): centre for tag, centre in every.items()}
            mean_wall = float(np.clip(round(2 * volume / sum(face.area for face in faces), 2), 2, 300))
            general = {"name": part.name, "shape": "step", "thickness": mean_wall, "solid": solid}
            plain, cope = _recognise(part.name, faces, volume) or (general, np.empty((0, 3)))
            found[index], copes[index] = plain, (cope, general)
    for index, (cope, general) in copes.items():
        if len(cope):
            names = stands_on.get(found[index]["name"], ())
            bases = [part for part in map(Part.parse, found) if part.name in names and not part.solid]
            found[index] = _coped(found[index], cope, [base.wall() for base in bases]) or general
    return found, [centre for key, centre in centres.items() if key not in taken]


def imported(gmsh: Any, part: Part) -> int:
    """The volume that a part holds as packed text."""
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(Exception):  # gmsh's are unspecific
        text = zlib.decompressobj().decompress(base64.b64decode(part.solid or ""), _LARGEST_MB * 10**6)
        (file := Path(folder, "solid.brep")).write_bytes(text)
        [(_, volume)] = gmsh.model.occ.importShapes(str(file))
        return int(volume)
    raise ValueError(f"the solid of {part.name!r} is damaged; name its STEP file again, with file and at")


def _packed(gmsh: Any, volume: int) -> str:
    gmsh.model.occ.remove([one for one in gmsh.model.getEntities(3) if one[1] != volume], recursive=True)
    gmsh.model.occ.synchronize()
    with tempfile.TemporaryDirectory() as folder:
        gmsh.write(str(file := Path(folder, "solid.brep")))
        return base64.b64encode(zlib.compress(file.read_bytes())).decode()


def _recognise(name: str, faces: list[_Face], volume: float) -> tuple[Table, Floats] | None:
    """A part's table, and the points of a tube's faces that are cut to another part."""
    for table in () if _is_divided(faces) else (*_tubes(faces), *_plates(faces)):
        table = {"name": name} | {key: _plain(value) for key, value in table.items()}
        try:
            wall = Part(**table).wall()
        except InputError:
            continue
        gaps = [np.array([one.distance(face.points) for one in wall.faces()]) for face in faces]
        # An arc of a plate's rim may be several faces; a tube's cope has its edges on two of them.
        worst = [g.max(axis=1).min() if isinstance(wall, Pipe) else g.min(axis=0).max() for g in gaps]
        others = [face for face, gap in zip(faces, worst, strict=True) if gap > NEAR]
        if not others and math.isclose(volume_of(wall), volume, rel_tol=1e-3):
            return table, np.empty((0, 3))
        if (
            others
            and isinstance(wall, Pipe)
            and min(wall.depth(face.points).min() for face in others) > -NEAR
        ):
            return table, np.vstack([face.points for face in others])
    return None


def _is_divided(faces: list[_Face]) -> bool:
    """Whether a plane is split in faces, as for a load on a patch, which a plate or tube would make one."""
    planes = (face for face in faces if face.kind == "Plane")
    return any(
        np.abs((other.points - one.points[0]) @ one.normal).max() < NEAR
        and np.linalg.norm(one.points[:, None] - other.points, axis=-1).min() < NEAR
        for one, other in itertools.combinations(planes, 2)
    )


def _plain(value: Any) -> Any:
    if isinstance(value, str) or (isinstance(value, list) and all(isinstance(one, dict) for one in value)):
        return value
    return (np.round(value, 8) + 0.0).tolist()


def _coped(table: Table, cope: Floats, bases: Sequence[Wall]) -> Table | None:
    """The tube, ending where its axis meets the parts that it is cut to; None if it has other cuts."""
    table = dict(table)
    for base in (base for base in bases if not isinstance(base, Pipe) or base.round):
        w = base.local(cope)[:, 2]
        if (on := np.abs(np.abs(w) - base.thickness / 2) < 3 * NEAR).any():
            ends = np.array([table["start"], table["end"]])
            k = np.linalg.norm(ends - cope[on].mean(axis=0), axis=1).argmin()
            way = ends[1 - k] - ends[k]
            met = ends[k] + way * base.way_to(ends[k], way, np.sign(w[on][0]) * base.thickness / 2)
            table[("start", "end")[k]], cope = _plain(met), cope[~on]
    return None if len(cope) else table


def _tubes(faces: list[_Face]) -> Iterator[Table]:
    cylinders = [face.axis for face in sorted(faces, key=lambda face: -face.area) if face.axis]
    if not cylinders:
        return
    way = cylinders[0][1]
    parallel = [(p - (p @ way) * way, r) for p, axis, r in cylinders if abs(axis @ way) > 1 - 1e-9]
    centres, radii = (np.array(column) for column in zip(*parallel, strict=True))
    middle, along = (
        (centres.max(axis=0) + centres.min(axis=0)) / 2,
        np.vstack([f.points for f in faces]) @ way,
    )
    ends = {"start": middle + along.min() * way, "end": middle + along.max() * way}
    table = {"shape": "tube", "thickness": np.ptp(radii), **ends}
    arms = centres - centres[0]
    sides = np.linalg.norm(arms, axis=1)
    if np.ptp(along) < 2 * np.ptp(radii):
        return
    if sides.max() < NEAR:
        yield table | {"diameter": 2 * radii.max()}
    else:
        across = unit(arms[np.where(sides < NEAR, np.inf, sides).argmin()])
        width, height = np.ptp(arms @ frame(way, across)[:2].T, axis=0) + 2 * radii.max()
        yield table | {
            "width": width,
            "height": height,
            "width_direction": across,
            "corner_radius": radii.max(),
        }


def _plates(faces: list[_Face]) -> Iterator[Table]:
    for face in sorted((face for face in faces if face.kind == "Plane"), key=lambda face: -face.area)[:1]:
        heights = (np.vstack([one.points for one in faces]) - face.points[0]) @ face.normal
        shift = (heights.max() + heights.min()) / 2 * face.normal
        outline, *holes = sorted(
            face.loops, key=lambda o: -np.ptp(np.vstack([p for _, p in o]), axis=0).sum()
        )
        if any(kind == "Line" for loop in holes for kind, _ in loop):
            return
        circles = [_circle(loop[0][1]) for loop in holes]
        table = {
            "shape": "plate",
            "thickness": np.ptp(heights),
            "holes": [{"centre": _plain(centre + shift), "diameter": _plain(2 * r)} for centre, r in circles],
        }
        if all(kind != "Line" for kind, _ in outline):
            centre, radius = _circle(outline[0][1])
            yield table | {"centre": centre + shift, "normal": face.normal, "diameter": 2 * radius}
        if outline[1:]:
            corners, radii = zip(*_corners(outline), strict=True)
            yield table | {"corners": np.array(corners) + shift, "radii": radii}


def _circle(points: Floats) -> tuple[Floats, float]:
    first, axes = points[0], frame(np.cross(points[2] - points[0], points[4] - points[0]))[:2]
    a, b = (points[[2, 4]] - first) @ axes.T
    centre = np.array([b[1] * (a @ a) - a[1] * (b @ b), a[0] * (b @ b) - b[0] * (a @ a)]) / (2 * cross(a, b))
    return first + centre @ axes, float(np.hypot(*centre))


def _corners(loop: list[tuple[str, Floats]]) -> Iterator[tuple[Floats, float]]:
    """Corners with their radii. An arc is the rounding of two corners, one for each half of it."""
    left, here = list(loop), loop[0][1][0]
    while left:
        k = int(np.argmin([np.linalg.norm(points[[0, -1]] - here, axis=1).min() for _, points in left]))
        kind, points = left.pop(k)
        points = points if math.dist(points[0], here) <= math.dist(points[-1], here) else points[::-1]
        yield points[0], 0.0
        if kind != "Line" and np.linalg.norm(np.cross(*(points[[2, 4]] - points[0]))) > 1e-6:
            centre, radius = _circle(points)
            for start, middle in points[[[0, 2], [4, 6]]] - centre:
                yield centre + middle * radius**2 / (start @ middle), radius
        here = points[-1]


def _read(part: StepPart) -> tuple[list[_Face], float, str, int, dict[int, Any]]:
    """Faces, volume, packed text and tag of the solid at the part's point, and all centres, in mm."""
    file = part.file
    if not file.is_file() or file.stat().st_size > _LARGEST_MB * 1e6:
        raise ValueError(f"the part {part.name!r}: {file} is no file, or is over {_LARGEST_MB} MB")
    note_file(file)
    with gmsh_model() as gmsh:
        model, before = gmsh.model, gmsh.option.getString("Geometry.OCCTargetUnit")
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        try:
            model.occ.importShapes(str(file), format="step")
            model.occ.synchronize()
        except Exception:  # gmsh raises nothing more specific
            raise ValueError(
                f"the part {part.name!r}: {file.name} is no STEP file that can be read"
            ) from None
        finally:
            gmsh.option.setString("Geometry.OCCTargetUnit", before)
        every = {tag: _plain(model.occ.getCenterOfMass(3, tag)) for _, tag in model.getEntities(3)}
        if not every:
            raise ValueError(f"the part {part.name!r}: {file.name} has no solid; export solids, not surfaces")
        solids = [tag for tag in every if model.isInside(3, tag, list(part.at))]
        if len(solids) != 1:
            low, high = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
            raise ValueError(
                f"the part {part.name!r}: {place(part.at)} lies in {len(solids)} of the {len(every)} solids "
                f"of {file.name}, which span {place(low)} to {place(high)}; give a point within one, in mm"
            )
        tags = [tag for _, tag in model.getBoundary([(3, solids[0])], oriented=False)]
        if len(tags) > _MOST_FACES:
            raise ValueError(
                f"the part {part.name!r} has {len(tags)} faces, over {_MOST_FACES}; remove its small features"
            )
        faces, volume = [_face(model, tag) for tag in tags], model.occ.getMass(3, solids[0])
        return faces, volume, _packed(gmsh, solids[0]), solids[0], every


def _face(model: Any, tag: int) -> _Face:
    def edge(curve: int) -> tuple[str, Floats]:
        (first,), (last,) = model.getParametrizationBounds(1, curve)
        places = np.linspace(first, last, 9)
        return model.getType(1, curve), np.reshape(model.getValue(1, curve, places), (-1, 3))

    loops = [[edge(abs(curve)) for curve in curves] for curves in model.occ.getCurveLoops(tag)[1]]
    (u, v), (last, _) = model.getParametrizationBounds(2, tag)
    kind, axis = model.getType(2, tag), None
    if kind == "Cylinder":
        grid = np.column_stack([np.linspace(u, last, 9), np.full(9, v)])
        ring, ahead = (
            np.reshape(model.getValue(2, tag, uv.ravel()), (-1, 3)) for uv in (grid, np.add(grid, [0, 1]))
        )
        centre, radius = _circle(ring)
        axis = centre, unit(ahead[0] - ring[0]), radius
    return _Face(kind, model.occ.getMass(2, tag), loops, np.array(model.getNormal(tag, [u, v])), axis)
