"""A bead along a row of heels: its rails as splines, which run round the corners between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.meshes.sections.fillet import RADIUS

from .heels import SMOOTH, Heel
from .profiles import BeadProfile, Rail
from .skin import dot

Spline = Any
"""SciPy's B-spline over 0 to 1, whose values are ``(rails, 3)``."""

_CORNER = 1.3
"""The radius in mm with which a heel, or a keyhole's axis, is taken round a sharp corner."""

_STRAIGHT = 0.02


def spline(points: Floats) -> Spline:
    """Through sections ``(n, rails, 3)`` at even steps; straight if they nearly are."""
    from scipy.interpolate import make_interp_spline  # slow to import

    if np.abs(points - np.linspace(points[0], points[-1], len(points))).max() < _STRAIGHT:
        points = points[[0, -1]]
    return make_interp_spline(np.linspace(0, 1, len(points)), points, k=min(len(points) - 1, 3))


def joined(pieces: Sequence[Spline], closed: bool) -> None:
    """Let each piece start exactly where the last one ends; a straight one stays as it is."""
    for before, after in zip(pieces, [*pieces[1:], *pieces[:closed]], strict=False):
        after.c[0] = before.c[-1] = after.c[0] if after.k == 1 else before.c[-1]


@dataclass(frozen=True, eq=False)
class Bead:
    """``weld`` counts the weldment's welds. Unless it is closed, it has two ``ends``.

    An end is ``flush`` with both parts' faces, ``buried`` in a part, or ``free``.
    """

    weld: int
    pieces: tuple[Spline, ...]
    ends: tuple[str, ...]

    @cached_property
    def places(self) -> Floats:
        """Of its stations, under 1 mm apart at the root: the number of the piece plus the share of it."""
        found = []
        for k, piece in enumerate(self.pieces):
            length = np.linalg.norm(np.diff(piece(np.linspace(0, 1, 9)), axis=0), axis=-1).sum(axis=0)
            count = math.ceil(max(length[Rail.KEYHOLE] / 0.8, length.max() / 2))
            found.append(k + (np.arange(count) + 0.5) / count)
        return np.concatenate(found)

    def at(self, places: Floats, derivative: int = 0) -> Floats:
        """``(n, rails, 3)``."""
        numbers = np.minimum(places.astype(int), len(self.pieces) - 1)
        found = np.empty((len(places), len(Rail), 3))
        for k in np.unique(numbers):
            found[numbers == k] = self.pieces[k](places[numbers == k] - k, derivative)
        return found

    def frames(self, places: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The keyhole's axis, and the directions along it, out to the root, and into the second part."""
        rails, along = self.at(places), unit(self.at(places, 1)[:, Rail.KEYHOLE])
        axis, through = rails[:, Rail.KEYHOLE], rails[:, Rail.BESIDE] - rails[:, Rail.KEYHOLE]
        through = unit(through - dot(through, along)[:, None] * along)
        return axis, along, np.cross(along, through), through

    @cached_property
    def rails(self) -> Floats:
        return self.at(self.places)

    @cached_property
    def roots(self) -> Floats:
        axis, _, outwards, _ = self.frames(self.places)
        return axis + RADIUS * outwards

    @cached_property
    def position(self) -> Floats:
        """The distance of its stations along the root."""
        return np.concatenate([[0], np.linalg.norm(np.diff(self.roots, axis=0), axis=1).cumsum()])

    @cached_property
    def free_ends(self) -> Floats:
        """The points at which its root ends in the open."""
        axis, _, outwards, _ = self.frames(np.array([0.0, len(self.pieces)]))
        return (axis + RADIUS * outwards)[[end == "free" for end in self.ends] or [False, False]]


def turn(before: Heel, after: Heel) -> float:
    """The angle by which the heel turns from one to the next; positive round a convex corner."""
    first, second = before.ends.along[1], after.ends.along[0]
    return math.atan2(second @ before.ends.inwards[1], first @ second)


def runs_on(before: Heel, after: Heel) -> bool:
    """Whether one bead goes from a heel to the next: smoothly, or round a corner of the part that stands."""
    if math.cos(angle := turn(before, after)) > SMOOTH:
        return bool(dot(before.ends.normals[:, 1], after.ends.normals[:, 0]).min() > 0.97)
    on_one_face = dot(before.ends.normals[:, 1], after.ends.normals[:, 0]) > 0.97
    flat = np.abs(before.ends.normals[:, 1] @ before.ends.through[1]) > 0.97
    return angle > 0 and bool((on_one_face & flat).any())


def pieces(
    profile: BeadProfile, chain: Sequence[Heel], closed: bool, longer: Sequence[float]
) -> list[Spline]:
    """The bead's, with its ends ``longer`` by some mm."""
    from scipy.interpolate import BSpline, CubicSpline  # slow to import

    counts = [int(np.clip(heel.length / 4, 5, 25)) for heel in chain]
    curves = [
        CubicSpline(s := np.linspace(0, heel.length, count), profile.rails(heel, s).swapaxes(0, 1))
        for heel, count in zip(chain, counts, strict=True)
    ]
    spans = np.array([[[0.0] * len(Rail), [heel.length] * len(Rail)] for heel in chain])
    spans[0, 0] -= longer[0]
    spans[-1, 1] += longer[1]
    pairs = [(k, (k + 1) % len(chain)) for k in range(len(chain) - 1 + closed)]
    corners = {(i, j): angle for i, j in pairs if math.cos(angle := turn(chain[i], chain[j])) <= SMOOTH}
    for (i, j), angle in corners.items():  # each rail is cut back from where it would meet the next
        (end, last), (start, first) = _along(curves[i], spans[i, 1]), _along(curves[j], spans[j, 0])
        ways = np.stack([last, -first], axis=-1)
        meeting = (np.linalg.pinv(ways) @ (start - end)[..., None])[..., 0]
        radii = np.maximum(_CORNER - (end - chain[i].ends.points[1]) @ chain[i].ends.inwards[1], 0.5)
        radii[Rail.KEYHOLE :] = _CORNER
        spans[i, 1] += meeting[:, 0] - radii * math.tan(angle / 2)
        spans[j, 0] += meeting[:, 1] + radii * math.tan(angle / 2)
    middles = spans.mean(axis=1)
    spans = np.stack([np.minimum(spans[:, 0], middles - 0.1), np.maximum(spans[:, 1], middles + 0.1)], axis=1)
    found = []
    for i, (curve, span) in enumerate(zip(curves, spans, strict=True)):
        found.append(
            spline(np.array([_along(curve, s)[0] for s in np.linspace(span[0], span[1], counts[i])]))
        )
        if angle := corners.get((i, j := (i + 1) % len(chain)), 0):
            (end, last), (start, first) = _along(curve, span[1]), _along(curves[j], spans[j, 0])
            handle = np.linalg.norm(start - end, axis=1, keepdims=True) / 3 / math.cos(angle / 4) ** 2
            points = np.array([end, end + handle * unit(last), start - handle * unit(first), start])
            found.append(BSpline(np.repeat([0.0, 1.0], 4), points, 3))
    joined(found, closed)
    return found


def _along(curve: Any, distances: Floats) -> tuple[Floats, Floats]:
    """Each rail's point and slope at its own distance; past its ends it goes straight on."""
    within, own = np.clip(distances, 0, curve.x[-1]), (np.arange(len(Rail)),) * 2
    slopes = curve(within, 1)[own]
    return curve(within)[own] + (distances - within)[:, None] * slopes, slopes
