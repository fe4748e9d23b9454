"""Which faces of plates look into a tube or a box, where no welder reaches."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.shells.faces import SeamFaces
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.surface import Flags, Surface, components

_SLIDES = 1e-3  # of the movement within a plane of symmetry: less than this across it is none
_RAYS = np.radians(np.linspace(11, 169, 9))
_STEEP = np.abs(np.cos(_RAYS)) < 0.7


def inner_faces(seams: Seams, neighbours: tuple[Ints, Flags], faces: SeamFaces, wanted: Flags) -> Flags:
    """Of the faces of the ``wanted`` plates, those inside a section, while the plate's other face is not."""
    inside, surface = np.zeros(len(wanted), dtype=bool), seams.surface
    if not len(rows := np.flatnonzero((wanted | wanted[faces.back]) & ~faces.is_end)):
        return inside
    beyond, turned = neighbours
    sides = np.flatnonzero(beyond >= 0)
    tops = np.array([[0], [1]])
    ours, theirs = 2 * (sides // 4) + tops, 2 * (beyond[sides] // 4) + (turned[sides] ^ tops)
    sheet = components(2 * len(surface.cells), ours, theirs)[2 * faces.cell + faces.top]
    seam = np.unique(seams.name.astype(str), return_inverse=True)[1][faces.edge]
    keys, images = (
        seam * (sheet.max() + 1) + sheet,
        [*map(partial(_Image.of, surface), _mirror_images(surface))],
    )
    rows = rows[keys[rows] <= keys[faces.back[rows]]]
    for key in np.unique(keys[rows]):
        own = rows[keys[rows] == key]
        for row in own[np.unique(np.linspace(0, len(own) - 1, 5).astype(int))]:
            front, back = (_is_enclosed(surface, images, faces, row, side) for side in (1, -1))
            if front != back:
                inside[own if front else faces.back[own]] = True
                break
    return inside


@dataclass(frozen=True, eq=False)
class _Image:
    """The outlines of all cells, and the balls round them, by which most are passed over quickly."""

    corners: Floats
    centres: Floats
    radii: Floats

    @classmethod
    def of(cls, surface: Surface, points: Floats) -> _Image:
        corners = points[surface.nodes[:, :4]]
        centres = corners.mean(axis=1)
        return cls(corners, centres, np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1))

    def in_plane(self, origin: Floats, axes: Floats, cells: Flags | bool) -> Floats:
        """The outlines that may reach the plane of the first two axes, in those axes."""
        near = cells & (np.abs(self.centres @ axes[2] - origin @ axes[2]) <= self.radii)
        return (self.corners[near] - origin) @ axes.T


def _mirror_images(surface: Surface) -> list[Floats]:
    """The model's points, and their images in each bounding plane within which the shells only slide."""
    nodes, images = np.unique(surface.nodes), [surface.points]
    places = surface.points[nodes]
    moved = [np.abs(f.displacement()[nodes]) for f in surface.model.frames if f.displacement_field]
    for axis, end in product(range(3), (np.min, np.max)):
        level = end(places[:, axis])
        on = np.abs(places[:, axis] - level) < 1e-3 * surface.thickness.min()
        if any(u[on, axis].max() < _SLIDES * u[on].max() > _SLIDES**2 * u.max() for u in moved):
            images += [np.where(np.arange(3) == axis, 2 * level - points, points) for points in images]
    return images


def _is_enclosed(surface: Surface, images: list[_Image], faces: SeamFaces, row: int, side: int) -> bool:
    """Whether one side of a plate looks into a section that ends at the seam, or runs along it."""
    across, normal = faces.across[row], side * faces.normal[row]
    origin = faces.start[row] + surface.thickness[faces.cell[row]] * (1.01 * across + normal / 2)
    along = np.cross(normal, across)
    lengthwise = _stopped(images, origin, np.array([along, normal, across]))
    if not lengthwise[_STEEP].all():
        return False
    crosswise = _stopped(images, origin, np.array([across, normal, along]))
    # The bay between two stiffeners is closed in one plane too, but is too shallow to stop the steep rays.
    rising = crosswise[_STEEP & (np.pi / 2 >= _RAYS)]
    if crosswise.all() or (lengthwise.all() and rising.all()):
        return True
    # A short tube differs from a bay in that its own section closes it all round.
    own = surface.section == surface.section[faces.cell[row]]
    return bool(rising[1:].all() and _stopped(images, origin, np.array([along, normal, across]), own).all())


def _stopped(images: list[_Image], origin: Floats, axes: Floats, cells: Flags | bool = True) -> Flags:
    """Which rays of a fan in the plane of the first two axes meet a shell, or a mirror image of one."""
    return np.asarray(np.any([_met(image.in_plane(origin, axes, cells)) for image in images], axis=0))


def _met(local: Floats) -> Flags:
    above = local[..., 2] > 0
    crossing = above != np.roll(above, -1, axis=1)
    cut = crossing.sum(axis=1) == 2
    corners = local[cut]
    p, q = corners[crossing[cut]], np.roll(corners, -1, axis=1)[crossing[cut]]
    points = p + (q - p) * (p[:, 2] / (p[:, 2] - q[:, 2]))[:, None]
    # In each ray's own axes, a segment stops it if it crosses the positive real axis.
    turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(-1j * _RAYS)[:, None]
    a, b = turned[:, ::2], turned[:, 1::2]
    stops = ((a.imag > 0) != (b.imag > 0)) & (((a.conj() * b).imag > 0) == (b.imag > a.imag))
    return np.asarray(stops.any(axis=1))
