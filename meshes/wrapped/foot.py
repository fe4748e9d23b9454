"""A plate with an upright attachment whose fillet weld runs all around its foot.

Half of it is meshed: x ≥ 0 runs across the attachment, y along it, and z = 0 is the plate's face. The
weld's cross-section is swept along the foot and around both its ends, where it turns back into a
rectangle so that regular bricks can go on from there.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.blocks import box, centres, extrude, faces, on, spans, sweep, widen
from femfatigue.meshes.sections.fillet import COLLAR, RADIUS, FilletSection, top_of
from femfatigue.meshes.sections.notched_fillet import notch_section
from femfatigue.meshes.sections.weld_profile import SLIT, RootShape
from femfatigue.meshes.spacing import TOLERANCE, distinct, divide, growing


@dataclass(frozen=True, eq=False)
class Foot:
    """The way of the weld around the foot, and the mesh lines on it.

    A place on the way is a *station*. Its whole part counts the cells from x = 0 at the foot's start,
    around the corner, along the foot and around the other corner.
    """

    half_thickness: float
    start: float
    end: float
    corner: float
    """The corners turn about points that lie this far inside both faces."""
    straight: Floats
    """Mesh lines along y, from ``start + corner`` to ``end - corner``."""
    turn: Floats
    """Mesh lines in a corner, in eighths of a turn from the x axis: from 0 over 1 to 2."""
    flat: Floats
    """Mesh lines along x on the foot's ends, from 0 to ``half_thickness - corner``."""

    @property
    def stations(self) -> Floats:
        return np.arange(2.0 * (len(self.flat) + len(self.turn) - 2) + len(self.straight))

    def place(self, section: Floats, station: float, roundness: Floats | float) -> Floats:
        """Points ``(d, z)`` at a station; ``roundness`` is 1 for round corners and 0 for mitred ones."""
        pivot, turn = self.pivot(station)
        radial = np.array([np.cos(turn * np.pi / 4), np.sin(turn * np.pi / 4)])
        square = np.array([min(1, 2 - abs(turn)), np.clip(turn, -1, 1)])
        direction = square + np.multiply.outer(roundness, radial - square)
        plan = pivot + (section[..., :1] + self.corner) * direction
        return np.concatenate([plan, section[..., 1:]], axis=-1)

    def pivot(self, station: float) -> tuple[Floats, float]:
        """The point in plan from which a station's section runs out, and its angle in eighths of a turn."""
        *plan, angle = (np.interp(station, self.stations, values) for values in self._pivots)
        return np.array(plan), float(angle)

    @cached_property
    def _pivots(self) -> tuple[Floats, Floats, Floats]:
        flat, turn = len(self.flat) - 1, len(self.turn) - 1
        x = np.concatenate([self.flat[:-1], np.full(2 * turn + len(self.straight), self.flat[-1])])
        x = np.concatenate([x, self.flat[-2::-1]])
        y = np.pad(self.straight, flat + turn, mode="edge")
        angles = np.concatenate([-self.turn[:0:-1], np.zeros(len(self.straight)), self.turn[1:]])
        return x, y, np.pad(angles, flat, "edge")


def corner_of(half: float, most: float, length: float) -> float:
    """How far inside a foot's faces its corners turn: about ``most``, so that no sliver is left."""
    corner = min(half, most)
    return min(half if half - corner < 0.25 * corner else corner, 0.45 * length)


def flat_lines(width: float, thickness: float) -> Floats:
    """The mesh lines on the flat part of a foot's end."""
    return divide(0, width, growing(0, thickness, 0)) if width > TOLERANCE else np.zeros(1)


def notched_foot(
    half: float,
    ends: tuple[float, float],
    thickness: float,
    leg: float,
    root: RootShape,
    density: float,
    *,
    bent: bool = False,
) -> tuple[FilletSection, Foot]:
    """A weld's cross-section with rounded notches, and the mesh lines along its way."""
    corner = corner_of(half, 4.0, ends[1] - ends[0])
    first, last = ends[0] + corner, ends[1] - corner
    section = notch_section(thickness, leg, (2 + 3 * corner) / 4, root, density, bent=bent)
    # The notch stress has a narrow peak where the weld starts to turn.
    size = growing([first, last], 0.45 * (corner + leg) / density, 1.6 / density**0.75)
    start_of_turn = divide(0, 1, growing(0, 0.22 / density, 1 / density**0.5))
    turn = distinct([*start_of_turn, *np.linspace(1, 2, 1 + max(round(density / 1.3), 1))])
    flat = flat_lines(half - corner, thickness)
    return section, Foot(half, *ends, corner, divide(first, last, size), turn, flat)


def wrap(
    foot: Foot,
    section: FilletSection,
    *,
    front: Floats,
    sides: tuple[Floats, Floats],
    rise: Floats,
    fused: bool,
    fan: float = 0.0,
) -> Floats:
    """The bricks of the plate, the weld and the attachment.

    ``front`` holds the mesh lines in x beyond ``section.front``; ``sides`` those in y beyond each end of
    the weld, going outwards; and ``rise`` those in z above the section. A sharp toe has mitred corners,
    or round ones if the section's mesh lines ``fan`` out around them, as far as that ``d``.
    """
    cells, top = section.cells, top_of(section)
    inner, outer, reach = section.inner, section.outer, section.front
    rounded = bool(section.notches)
    if rounded:
        # One regular column on each side of the paving, and one row above it, make the round corners square.
        inner, outer, reach = (inner - foot.corner) / 2, outer + COLLAR, reach[1:]
        cells = widen(widen(cells, 0, [section.inner, inner]), 0, [section.outer, outer])
        cells = widen(cells, 1, [top, *rise])
        roundness = np.interp(cells[..., 0], [inner, section.inner, section.outer, outer], [0, 1, 1, 0])
        roundness *= np.interp(cells[..., 1], [top, *rise[:1], np.inf][:2], [1, 0])
    elif fan:
        lines = reach[reach < fan + TOLERANCE]
        cells, reach = widen(cells, 0, lines), reach[len(lines) - 1 :]
        roundness = np.interp(cells[..., 0], [inner, outer, *lines[-2:]], [0, 1, 1, 0])
        outer = lines[-1]
    else:
        roundness = np.zeros(cells.shape[:2])
    ring = sweep(cells, lambda nodes, station: foot.place(nodes, station, roundness), foot.stations)

    heights = spans(cells, 0, inner)
    if not rounded:
        heights = np.concatenate([heights, np.column_stack([[top, *rise][:-1], rise])])
    core = _core(foot, inner, heights, open_gap=not (rounded or fused))

    ends = foot.start - outer, foot.end + outer
    beside = [extrude(faces(ring, 1, y), 1, [y, *lines]) for y, lines in zip(ends, sides, strict=True)]
    x = foot.half_thickness + outer
    ahead = extrude(faces(np.concatenate([ring, *beside]), 0, x), 0, [*(foot.half_thickness + reach), *front])
    return np.concatenate([ring, core, *beside, ahead])


def wrap_with_apron(
    foot: Foot, section: FilletSection, *, front: Floats, sides: tuple[Floats, Floats], rise: Floats
) -> Floats:
    """As :func:`wrap`, for a section with rounded notches whose fine mesh lines end in an apron.

    ``sides`` start with the apron's edge, which is squeezed or stretched round the foot's ends to get there.
    """
    assert section.apron is not None
    top, outer, last = top_of(section), section.outer, section.front[-1]
    cells = widen(section.cells, 1, [top, *rise])
    roundness = np.interp(cells[..., 0], [section.inner, -2 * RADIUS], [0, 1])
    roundness *= np.interp(cells[..., 1], [top, rise[0]], [1, 0])
    ring = sweep(cells, lambda nodes, station: foot.place(nodes, station, roundness), foot.stations)
    core = _core(foot, section.inner, spans(cells, 0, section.inner), open_gap=False)

    share = (section.apron[..., 0] - outer) / (last - outer)
    rooms = foot.start - sides[0][0], sides[1][0] - foot.end

    def place(nodes: Floats, station: float) -> Floats:
        points, squeezed = foot.place(nodes, station, 1 - share), nodes.copy()
        squeezed[..., 0] = outer + share * (rooms[foot.pivot(station)[1] > 0] - outer)
        points[..., 1] = foot.place(squeezed, station, 1 - share)[..., 1]
        return points

    apron = sweep(section.apron, place, foot.stations)
    beside = [extrude(faces(apron, 1, lines[0]), 1, lines) for lines in sides]
    x = foot.half_thickness + last
    ahead = extrude(faces(np.concatenate([apron, *beside]), 0, x), 0, [x, *front])
    return np.concatenate([ring, core, apron, *beside, ahead])


def _core(foot: Foot, inner: float, heights: Floats, *, open_gap: bool) -> Floats:
    """The regular bricks that the ring surrounds."""
    rim = np.array([foot.place(np.array([inner, 0.0]), station, 0.0) for station in foot.stations])
    x, y = distinct(rim[:, 0]), distinct(rim[:, 1])
    core = np.concatenate([box(x, y, span) for span in heights])
    if open_gap:
        within = ~(on(core, 0, x[-1]) | on(core, 1, y[0]) | on(core, 1, y[-1]))
        core[..., 2] += SLIT * (within & on(core, 2, 0) & (centres(core)[:, 2:] > 0))
    return core
