"""Stress intensity of a surface crack from the stress that the uncracked part has over its depth."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.cracks.newman_raju import Array, FrontPoints, shape_factor, tension

WeightFunction = Literal["wang-lambert", "shen"]

FLATTEST: dict[WeightFunction, float] = {"wang-lambert": 0.05, "shen": 0.1}
"""The least a/c at which each set of reference solutions is used."""

DEEPEST = 0.8
"""The largest a/t at which they are used."""


@dataclass(frozen=True, eq=False)
class DepthProfile:
    """Stress normal to the crack plane, linear between rising depths that start at 0."""

    depth: Array
    stress: Array

    def linearised(self, thickness: float) -> tuple[float, float]:
        """Its membrane part, and its bending part at the cracked surface."""
        x = np.append(self.depth[self.depth < thickness], thickness)
        s = np.interp(x, self.depth, self.stress)
        arm, h = 1 - 2 * x / thickness, np.diff(x) / thickness
        moment = h * (s[:-1] * (2 * arm[:-1] + arm[1:]) + s[1:] * (arm[:-1] + 2 * arm[1:])) / 2
        return float(np.sum(h * (s[:-1] + s[1:]) / 2)), float(moment.sum())

    def moments(self, depth: ArrayLike) -> tuple[list[Array], list[Array]]:
        """∫ σ y^(e−1) dy and ∫ σ z^(e−1) dz over a crack, for e = ½, 1, 1½, 2; z = x/a and y = 1 − z.

        The profile is a constant plus one ramp for each change of slope, and a ramp integrates exactly.
        """
        a = np.asarray(depth, dtype=float)
        kinks = np.diff(np.diff(self.stress) / np.diff(self.depth), prepend=0, append=0)
        z = np.minimum(self.depth / a[..., None], 1)
        from_tip, from_mouth = [], []
        root_z, root_y, root, tip = np.sqrt(z), np.sqrt(1 - z), np.ones(()), 1 - z
        for e in (0.5, 1, 1.5, 2):
            root, tip = root * root_z, tip * root_y  # z^e and y^(e+1)
            from_tip.append(self.stress[0] / e + a * (tip @ kinks) / (e * (e + 1)))
            from_mouth.append(
                self.stress[0] / e + a * (((1 - z * root) / (e + 1) - z * (1 - root) / e) @ kinks)
            )
        return from_tip, from_mouth


def intensity(
    profile: DepthProfile,
    thickness: float,
    depth: ArrayLike,
    aspect_ratio: ArrayLike,
    method: WeightFunction = "wang-lambert",
    width_ratio: ArrayLike = 0.0,
) -> FrontPoints:
    """K in N/mm^1.5, with the kernel of Shen, Plumtree and Glinka (1991).

    The reference solutions are for a wide plate, and run wild outside their range. Newman and Raju's
    solution for tension carries the nearest valid value over to the actual width, depth and shape.
    """
    a = np.asarray(depth, dtype=float)
    u, r = np.minimum(a / thickness, DEEPEST), np.clip(aspect_ratio, FLATTEST[method], 1)
    y0, y1, f1, f2 = reference_solutions(u, r, method)
    tip, mouth = profile.moments(a)
    scale = np.pi / np.sqrt(2 * shape_factor(r))
    m1 = scale * (4 * y0 - 6 * y1) - 24 / 5
    m3 = 2 * (scale * y0 - m1 - 4)
    deepest = np.sqrt(2 * a / np.pi) * (tip[0] + m1 * tip[1] + 3 * tip[2] + m3 * tip[3])
    m1 = scale / np.sqrt(2) * (30 * f2 - 18 * f1) - 8
    m2 = scale / np.sqrt(2) * (60 * f1 - 90 * f2) + 15
    surface = 2 * np.sqrt(a / np.pi) * (mouth[0] + m1 * mouth[1] + m2 * mouth[2] - (1 + m1 + m2) * mouth[3])
    actual, valid = tension(a / thickness, aspect_ratio, width_ratio), tension(u, r)
    return FrontPoints(deepest * actual.deepest / valid.deepest, surface * actual.surface / valid.surface)


def reference_solutions(u: Array, r: Array, method: WeightFunction) -> tuple[Array, Array, Array, Array]:
    """K / √(π a / Q) for σ = 1 and σ = 1 − x/a: first at the deepest point, then at the surface."""
    p = np.polyval
    if method == "shen":
        return (
            p([-0.043588, -0.019863, 1.10190], r)
            + p([-8.52318, 19.4389, -14.9372, 4.32489], r) * u**2
            + p([5.3462, -12.582, 9.96083, -3.03329], r) * u**4,
            p([-0.046523, -0.114206, 0.456128], r)
            + p([-6.8537, 14.94, -10.8679, 3.022], r) * u**2
            + p([5.16354, -11.0675, 7.88771, -2.28655], r) * u**4,
            p([0.501001, 0.0175996, 1.14326], u) * r ** p([-0.398175, -0.102985, 0.458320], u),
            p([0.484875, -0.131975, 0.976770], u) * r ** p([-0.267775, -0.173295, 0.448863], u),
        )
    y0 = (
        p([0.4394, -0.7703, 0.2581, 1.0929], r)
        + (p([2.007, -3.045, 0.456], r) + 1 / (0.147 + r**0.688)) * u**2
        + (0.995 - 1 / (0.027 + r) + 22.0 * (1 - r) ** 9.953) * u**4
        + (-1.459 + 1 / (0.014 + r) - 24.211 * (1 - r) ** 8.071) * u**6
    )
    y1 = (
        p([0.4600, -0.7412, 0.1231, 0.4537], r)
        + (p([-0.534, 1.665, -1.652], r) + 1 / (0.198 + r**0.846)) * u**2
        + (3.418 - 3.126 * r - 1 / (0.041 + r) + 17.259 * (1 - r) ** 9.286) * u**4
        + (-4.228 + 3.643 * r + 1 / (0.020 + r) - 21.924 * (1 - r) ** 9.203) * u**6
    )
    f1 = (
        p([-0.0185, -0.1548, 1.2972], r)
        + p([0.5128, -1.3219, 1.5083], r) * u**2
        + (-1.101 + 0.879 / (0.157 + r)) * u**4
    )
    f2 = (
        p([-0.7250, 1.4646, -1.0642, 1.2687], r)
        + p([0.5876, -1.2289, 1.1207], r) * u**2
        + (0.190 - 0.608 * r + 0.199 / (0.035 + r)) * u**4
    )
    return y0, y1, f1 * np.sqrt(r), f2 * np.sqrt(r)
