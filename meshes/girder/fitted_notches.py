"""A stiffener that is fitted into the corners, with rounded notches all along its one continuous weld.

The weld is wrapped round a straight foot ``(x, s, up)`` on a thin plate, which is then bent to follow the
bottom flange, the web and the top flange. Rows of bricks behind it make up the plates.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import WeldLine
from femfatigue.meshes.blocks import Mask, centres, extrude, faces, lines_of
from femfatigue.meshes.sections.fillet import RADIUS, RUN_OUT, FilletSection, top_of
from femfatigue.meshes.spacing import distinct, divide, growing, lines_through
from femfatigue.meshes.wrapped.foot import Foot, notched_foot, wrap_with_apron
from femfatigue.meshes.wrapped.foot_lines import notch_lines, one_point_line

from .dimensions import Girder
from .grid import drawn_neck, open_necks
from .grid_lines import lengthwise
from .layout import FLANGES, FOOT, TOP, WEB, GirderLayout
from .toes import PREFIXES

_MITRE = np.tan(np.pi / 8)
_STEP = np.array([0, 1e-3, 0])


@dataclass(frozen=True)
class _Bend:
    """From the straight foot to the girder. ``w`` is the way from the middle of a web-to-flange bead.

    Each corner has two like halves, on the flange and on the web. A place in one is ``(along, above)`` its
    plate, from the root of that bead.
    """

    girder: Girder
    depth: float
    """Of the thin plate. One further millimetre of the straight foot stands for all that lies behind it."""
    top: float = 0.0
    """The height at which the weld's fine cells end."""
    tip: float = 0.0
    """The length at each end of the foot that stays straight."""

    @property
    def flank(self) -> float:
        """The way to a toe of the web-to-flange bead."""
        return self.girder.neck

    @property
    def corner(self) -> float:
        """The place ``s`` of the lower bead's middle."""
        girder = self.girder
        return girder.foot[1] - girder.web_thickness / 2 - girder.neck_leg + self.flank

    @property
    def middle(self) -> float:
        """The way to the middle of the web."""
        return self.girder.web_height / 2 - self.girder.neck_leg + self.flank

    @property
    def length(self) -> float:
        return 2 * (self.corner + self.middle)

    @property
    def rim(self) -> float:
        """From this distance from the plates on, the stiffener is a rectangle."""
        return self.top + self.girder.neck_leg / 2 + 1.5

    @property
    def far_toe(self) -> float:
        """The way whose mesh line leaves the back of the web at the toe of the bead there."""
        shift = _MITRE * self.depth / (self.middle - self.flank - RUN_OUT)
        return (self.flank + shift * self.middle) / (1 + shift)

    def way(self, s: Floats) -> Floats:
        """Negative on a flange, and positive on the web."""
        return np.minimum(s, self.length - s) - self.corner

    def at_height(self, z: float) -> float:
        """The place ``s`` whose mesh line reaches the stiffener's free edge at that height."""
        half = self.girder.web_height / 2
        return self.length / 2 + (z - half) * self.middle / (half - self.rim)

    def place(self, points: Floats) -> Floats:
        girder, (x, s, up) = self.girder, np.moveaxis(points, -1, 0)
        return self._placed(x, s, up, self.way(s) > 0, girder.web_thickness / girder.sides)

    def behind(self, points: Floats, name: str, thickness: float) -> Floats:
        """As :meth:`place`, for the rows behind the weld of that name; two plates part at the bead's root."""
        x, s, up = np.moveaxis(points, -1, 0)
        return self._placed(x, s, up, np.full(s.shape, name == WEB), thickness)

    def _placed(self, x: Floats, s: Floats, up: Floats, on_web: Mask, thickness: float) -> Floats:
        girder, w = self.girder, np.abs(self.way(s))
        far, neck = np.where(on_web, self.middle, self.corner - self.tip), girder.neck_leg
        found = self._near(w, far, np.clip(up, -self.depth, self.top))
        inner = w - self.flank + neck + (self.rim - neck + self.flank) * np.maximum(1 - w / far, 0)
        found += _share(up, self.top, self.rim) * (_pair(inner, self.rim) - found)
        found += _share(up, -self.depth, -self.depth - 1) * (_pair(found[..., 0], -thickness) - found)
        y, z = np.moveaxis(np.where(on_web[..., None], found[..., ::-1], found), -1, 0)
        z = np.where(s > self.length / 2, girder.web_height - z, z)
        return np.stack([x, girder.web_thickness / 2 + y, z], axis=-1)

    def _near(self, w: Floats, far: Floats, up: Floats) -> Floats:
        """Sections stand square to the surface, and lean alike where that is rounded, lest they cross."""
        neck, before, past = self.girder.neck_leg, self.flank - RUN_OUT, self.flank + RUN_OUT
        angle = np.pi / 4 * _share(w, past, before)[..., 0]
        base = _pair(neck + RUN_OUT - RADIUS * np.sin(angle), RADIUS * (1 - np.cos(angle)))
        base += _pair(np.maximum(w - past, 0), 0) + np.maximum(before - w, 0)[..., None] * [-1, 1] / 2**0.5
        lean, central = _share(w, far, past)[..., 0], _share(w, before, 0)
        square = _pair(_MITRE * lean, 1) * (1 - central) + central / 2**0.5
        # High above the bead they run parallel; the thin plate's back passes through the bead's root.
        low = np.where(up > 0, 0.9 * neck * np.tanh(up / (0.9 * neck)), up)[..., None]
        deeper = (self.flank - self.depth) * central * (np.minimum(low, 0) / self.depth) ** 2 / 2**0.5
        return base + low * square + (up[..., None] - low) * _pair(lean, 1) - deeper


def _share(values: Floats, start: Floats | float, end: Floats | float) -> Floats:
    return np.clip((values - start) / (end - start), 0, 1)[..., None]


def _pair(along: Floats, above: Floats | float) -> Floats:
    return np.stack(np.broadcast_arrays(along, above), axis=-1)


def notched_fitted(layout: GirderLayout, density: float) -> tuple[dict[str, Floats], list[WeldLine]]:
    """The bricks by cell set, and the lines of the three welds that are one."""
    girder = layout.girder
    half, leg, end = girder.stiffener_thickness / 2, girder.leg, girder.foot[1]
    plates = {
        name: weld.thickness / (girder.sides if name == WEB else 1) for name, weld in layout.welds.items()
    }
    bend = _Bend(girder, min(girder.neck, 0.9 * min(plates.values())))
    section, foot = notched_foot(half, (0, bend.length), bend.depth, leg, girder.root, density, bent=True)
    bend = replace(bend, top=top_of(section), tip=foot.corner)
    foot = replace(foot, straight=_stations(bend, layout.stops, density))

    edges, apron = {FOOT: girder.flange_width / 2, TOP: girder.top_flange[0] / 2}, section.front[-1]
    rooms = [edge - end for edge in edges.values()]
    size = growing(apron, 2 * leg / density, 1.2 / density)
    start, last = (lines_through([room, apron if room > apron + 0.5 * leg else room], size) for room in rooms)
    front = lengthwise(girder, half + apron, 0.6 * min(plates.values()) / density, density)[1:]
    body = wrap_with_apron(
        foot, section, front=front, sides=(-start, bend.length + last), rise=np.array([bend.rim])
    )

    (x, s, up), bent = centres(body).T, bend.place(body)
    inside = (up > 0) & (x < half) & (s > 0) & (s < bend.length)
    in_bead = (up < 0) & (np.abs(bend.way(s)) < bend.flank)
    plan = faces(bent[inside], 2, bend.rim)
    heights = lines_of(faces(bent[inside], 1, girder.web_thickness / 2 + bend.rim), 1)
    parts = {
        "stiffener": np.concatenate([bent[inside], extrude(plan, 2, heights)]),
        "weld": bent[(up > 0) & ~inside],
        "neck_weld": bent[in_bead],
    }
    underside, rows = faces(body, 2, -bend.depth), {}
    for name, thickness in plates.items():
        rows[name] = divide(bend.depth, thickness, growing(bend.depth, bend.depth / density, 1.5 / density))
        rows[name] = (rows[name] - bend.depth) / (thickness - bend.depth)
        behind = extrude(
            underside[_weld_at(bend, centres(underside)[:, 1]) == name], 2, -bend.depth - rows[name]
        )
        own = bent[(up < 0) & ~in_bead & (_weld_at(bend, s) == name)]
        parts[FLANGES.get(name, "web")] = np.concatenate([own, bend.behind(behind, name, thickness)])
    _add_far_side(parts, layout, edges, girder.web_thickness / 2 - plates[WEB] * rows[WEB], density)
    return parts, list(_lines(layout, bend, foot, section, edges))


def _stations(bend: _Bend, heights: list[float], density: float) -> Floats:
    """The mesh lines along the foot, which are closest where it crosses a web-to-flange toe."""
    girder, toes = bend.girder, bend.corner + bend.flank * np.array([-1, 1])
    arcs = (toes[:, None] + RUN_OUT * np.array([-1, 0, 1])).ravel()
    places = np.array([bend.tip, *arcs, *(bend.length - arcs)])
    firsts = np.array([0.45 * (bend.tip + girder.leg), *[0.45] * 2 * len(arcs)])
    size = growing(places, firsts / density, 1.7 / density**0.75, girder.web_height / 3 / density)
    corner = lines_through([bend.tip, bend.corner, *arcs], size)
    ends = np.array([arcs[-1], bend.corner + bend.far_toe])
    web = lines_through([*ends, *map(bend.at_height, heights), *(bend.length - ends)], size)
    return distinct([*corner, *web, *(bend.length - corner)])


def _weld_at(bend: _Bend, s: Floats) -> np.ndarray:
    return np.where(bend.way(s) > 0, WEB, np.where(s < bend.length / 2, FOOT, TOP))


def _add_far_side(
    parts: dict[str, Floats], layout: GirderLayout, edges: dict[str, float], under_web: Floats, density: float
) -> None:
    """The flanges under and behind the web, and the beads there, in place."""
    girder = layout.girder
    web, toe = girder.web_thickness / 2, girder.web_thickness / 2 + girder.neck_leg
    for name, part in FLANGES.items():
        face, y = layout.flanges[name], under_web
        cut = faces(parts[part], 1, web)
        if girder.sides == 1:
            size = growing(toe, 3 * face.thickness / density, 1.2 / density)
            y = np.concatenate([y, -divide(toe, edges[name], size)])
            block = extrude(faces(parts["web"], 1, -web), 1, [-web, -toe])
            bead = drawn_neck(block[face.local(centres(block))[:, 2] < girder.neck_leg], girder, face, -1)
            parts["neck_weld"] = np.concatenate([parts["neck_weld"], bead])
        parts[part] = np.concatenate([parts[part], extrude(cut, 1, y)])
    if girder.root != "fused":
        open_necks(parts["web"], layout)


def _lines(
    layout: GirderLayout, bend: _Bend, foot: Foot, section: FilletSection, edges: dict[str, float]
) -> Iterator[WeldLine]:
    """Each weld's stretch of every line. The one-point rules are read on the plates only."""
    girder = layout.girder
    for name, weld in layout.welds.items():
        shape = weld.thickness, girder.leg, 0.0
        for line in (*notch_lines(foot, section, *shape), one_point_line(foot, *shape)):
            s = line.points[:, 1]
            own = _weld_at(bend, s) == name
            if line.notch_points is None:
                own &= np.abs(bend.way(s)) > bend.flank + 2 * RADIUS
            on_surface, way = line.points[own] * [1, 1, 0], -line.position[own]
            forward = unit(bend.place(on_surface + _STEP) - bend.place(on_surface))
            axes = np.stack([forward * 0 + [1, 0, 0], forward, np.cross(forward, [1, 0, 0])], axis=1)
            if name == WEB:
                position = way - bend.corner - bend.flank + girder.neck_leg
            else:
                position = edges[name] - girder.foot[1] + np.minimum(way, bend.length - way)
            yield replace(
                line,
                name=PREFIXES[name] + line.name,
                weld=name,
                points=bend.place(line.points[own]),
                across=(line.across[own, None] @ axes)[:, 0],
                normal=(line.normal[own, None] @ axes)[:, 0],
                position=position,
                notch_points=None if line.notch_points is None else bend.place(line.notch_points[own]),
            )
