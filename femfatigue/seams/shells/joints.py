"""Telling the cross-section of each edge of a seam: a T, a cross, a corner, a butt or a lap."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.shells.cross_section import CrossSection, Fillets, Kind, Leg
from femfatigue.seams.shells.faces import SeamFaces
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Flags

_STEP = 10.0  # degrees: plates this near to square or to straight count as such, and other angles are rounded
_SHARPEST = 40.0
_IN_LINE = 0.05  # thicknesses between two middle planes
_STACKED = 0.15  # the same between a cover plate and its base


@dataclass(frozen=True, eq=False)
class AlikeJoints:
    """Edges that have one cross-section. The arrays are ``(legs, edges)``."""

    section: CrossSection
    rows: Ints
    """The faces that are the legs' positive ones."""
    distance: Floats
    """From the section's origin to the faces' places, along each leg."""


def runs_on(faces: SeamFaces) -> Flags:
    """The faces of plates that have a plate in line with them, at an edge where more than two meet."""
    count = np.count_nonzero(~faces.is_end)
    first, size = np.searchsorted(faces.edge[:count], faces.edge), np.bincount(faces.edge[:count])[faces.edge]
    found = np.zeros(len(first), dtype=bool)
    for leg in range(0, size.max(), 2):
        other = np.minimum(first + leg, count - 1)
        found |= (leg < size) & (dot(faces.across[other], faces.across) < -np.cos(np.radians(_STEP)))
    return found & (size > 4) & ~faces.is_end


def laps(faces: SeamFaces, thickness: Floats) -> Flags:
    """The faces at an edge where one plate lies on another, and none stands."""
    rows = np.flatnonzero(~faces.is_end)
    edge, normal, t = faces.edge[rows], faces.normal[rows], thickness[rows]
    first, middles = np.searchsorted(edge, edge), faces.surface_point[rows] - normal * t[:, None] / 2
    stands = np.abs(dot(normal, normal[first])) < np.cos(np.radians(_STEP))
    stacked = np.abs(dot(middles - middles[first], normal[first])) >= (0.5 - _STACKED) * (t + t[first])
    lies: Flags = (np.bincount(edge, stacked) > 0) & (np.bincount(edge, stands) == 0)
    return lies[faces.edge]


def fits(
    faces: SeamFaces,
    thickness: Floats,
    edges: Ints,
    weld: Fillets,
    one_sided: Flags,
    bare: Flags,
    through: Flags,
) -> Iterator[AlikeJoints]:
    """The cross-sections of the ``edges``; one for each side on which a single weld may lie.

    By face: ``one_sided`` is the same all over an edge, ``bare`` faces have no such weld, and ``through``
    ones belong to the plate that is not interrupted.
    """
    along = faces.edge[~faces.is_end]
    first, counts = np.searchsorted(along, edges), np.bincount(along)[edges] // 2
    middles = faces.surface_point - faces.normal * thickness[:, None] / 2
    for count in (2, 3, 4):
        starts, done = first[counts == count], np.zeros(np.count_nonzero(counts == count), dtype=bool)
        for order, flip in product(permutations(range(count)), (0, 1)) if len(starts) else ():
            rows = starts + 2 * np.array(order)[:, None]
            x, z = faces.across[rows[0]], faces.normal[rows[0] + flip]
            cosine, sine = dot(faces.across[rows], x), dot(faces.across[rows], z)
            rows += dot(faces.normal[rows + 1], cosine[..., None] * z - sine[..., None] * x) > 0
            angle, t = _rounded(np.degrees(np.arctan2(sine, cosine))), thickness[rows]
            offset = dot(middles[rows] - middles[rows[0]], faces.normal[rows])
            single = one_sided[starts]
            for kind, found in _kinds(
                order, angle, t, offset, single, bare[rows], bare[rows ^ 1], through[rows]
            ):
                found &= ~done
                done |= found & (kind != "lap") & (~single | (kind == "corner"))
                if not found.any():
                    continue
                straight = kind in ("butt", "lap")
                slide = 0 * cosine[1] if straight else -offset[1] / np.where(found, sine[1], 1)
                origin = middles[rows[0]] + slide[:, None] * x
                distance = dot(faces.place[rows] - origin, faces.across[rows])
                offsets = offset.round(1) * (kind == "butt")
                offsets[1] -= (t[0] + t[1]) / 2 * (kind == "lap")
                table = np.vstack([t, angle, offsets + 0.0, 2 - single]).T[found]
                keys, index = np.unique(table, axis=0, return_inverse=True)
                for number, key in enumerate(keys):
                    legs = tuple(Leg(*leg) for leg in key[:-1].reshape(3, -1).T.tolist())
                    here = np.flatnonzero(found)[index.ravel() == number]
                    yield AlikeJoints(
                        CrossSection(kind, legs, weld, int(key[-1])), rows[:, here], distance[:, here]
                    )


def _rounded(angles: Floats) -> Floats:
    square = np.round(angles / 90) * 90
    rounded = np.where(np.abs(angles - square) < _STEP, square, np.round(angles / _STEP) * _STEP)
    return np.where(rounded == -180, 180, rounded) + 0.0


def _kinds(
    order: tuple[int, ...],
    angle: Floats,
    t: Floats,
    offset: Floats,
    single: Flags,
    bare: Flags,
    bare_back: Flags,
    through: Flags,
) -> Iterator[tuple[Kind, Flags]]:
    """Where the legs, in this order, make each kind of joint; of two mirror images, just one if it can."""
    stands = np.abs(angle[1] - 90) <= 90 - _SHARPEST
    base = (angle[-1] == 180) & np.isclose(t[-1], t[0]) & (np.abs(offset[-1]) <= _IN_LINE * t[0])
    lies = (angle[1] == 180) & (np.abs(offset[1] + (t[0] + t[1]) / 2) <= _STACKED * (t[0] + t[1]))
    weld_fits = np.where(single, ~bare_back[1], angle[1] <= 90)
    if len(angle) == 2:
        yield "corner", stands & (t[0] >= t[1]) & ~(single & (bare_back[0] | bare[1]))
        meets = (angle[1] == 180) & (np.abs(offset[1]) < np.maximum(t[0], t[1]) / 2) & (t[0] <= t[1])
        again = np.isclose(t[0], t[1]) & (order[0] > order[1])
        yield "butt", meets & ~again & ~(single & (bare[0] | bare_back[1]))
        yield "lap", lies
    elif len(angle) == 3:
        yield "tee", stands & base & weld_fits
        yield "lap", lies & base
    else:
        hangs = np.abs(angle[2] + 90) <= 90 - _SHARPEST
        yield (
            "cross",
            stands & hangs & base & through[0] & weld_fits & ~(single & (bare[2] | (order[1] > order[2]))),
        )
