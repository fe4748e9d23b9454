"""Mk, by which a weld toe magnifies the stress intensity of the plain plate.

Throughout, u = a/t, r = a/c, q = c/a, and ``span`` = L/t with L the attachment's length from toe to toe.
Polynomials list their highest power first. The fits dip below 1 for deep cracks; the caller sets the floor.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.cracks.newman_raju import Array, FrontPoints

LONGEST_SPAN = 2.75
"""Beyond this L/t a longer attachment adds nothing."""


def _p(z: ArrayLike, *coefficients: float) -> Array:
    return np.polyval(coefficients, np.asarray(z, dtype=float))


def bowness_lee(
    depth_ratio: ArrayLike, aspect_ratio: ArrayLike, span: float, flank_angle: float
) -> FrontPoints:
    """The 3D fit of Bowness and Lee (2002) for membrane stress and a sharp toe; the angle is in degrees."""
    u, r = np.asarray(depth_ratio, dtype=float), np.asarray(aspect_ratio, dtype=float)
    q, s, th = 1 / r, min(span, LONGEST_SPAN), np.radians(flank_angle)

    power = _p(r, -1.0343, -0.15657, 1.3409) + (1.3218 * r**-0.61153 * u) ** _p(r, -0.87238, 1.2788)
    f1 = 0.43358 * u**power + 0.93163 * np.exp(u**-0.050966) + _p(r, -0.46190, 0.67090, -0.37571, 4.6511)
    f2 = _p(th, -0.00038737, 0.64771, -0.72368) * (1 - u) ** _p(th, 0.24183, 176.23)
    f2 = f2 + _p(th, -0.00027743, 2.8143) * u ** (-0.10740 * u)
    power = (
        _p(s, 0.010766, -0.060159, 0.13667, -0.023400) * th**2
        + _p(s, -0.028378, 0.16489, -0.35584, -0.00024554) * th
        + _p(s, -0.0015061, 0.023369, -0.23124)
    )
    f3 = (
        _p(th, -0.082502, 0.0084862, 0.38417) * u**power
        + _p(th, 0.051554, 0.025447, 1.8975) * u ** _p(th, -0.12914, 0.21863, 0.13798)
        + _p(s, -0.20136, 0.93311, -0.41496) * u**2
        + _p(s, 0.20188, -0.97857, 0.068225) * u
        + _p(s, -0.027338, 0.12551, -11.218)
    )

    shallow = (
        _p(s, -0.000054546, 0.00013651, -0.00047844) * q**2
        + _p(s, 0.00049192, -0.0013595, 0.011400) * q
        + _p(s, 0.0071654, -0.033399, -0.25064)
    )
    deep = (
        _p(s, -0.0016713, 0.0090620, -0.016479) * q**2
        + _p(s, -0.0031615, -0.010944, 0.13967) * q
        + _p(s, -0.045206, 0.32380, -0.68935, 1.4954)
    )
    g1 = (
        _p(q, 0.0078157, -0.070664, 1.8508) * u**shallow
        + _p(q, -0.018640, 0.24311, -1.7644) * (1 - u) ** deep
    )
    g2 = (
        _p(th, 0.15209, 0.0029155, -0.38250) * r**2
        + _p(th, -0.24523, 0.0013244, 0.50434) * r
        + _p(th, -0.64023, 2.2642, 0.25959)
    ) * u ** _p(r, -0.25473, 0.40928, 0.0021892)
    g2 = g2 + _p(th, -0.11458, 0.72927, -0.22760) * (1 - u) ** _p(r, 37.423, -15.741, 64.903)
    first = (
        _p(s, -0.14475, 0.51648, -0.18189) * th**2
        + _p(s, 0.34950, -1.3069, 1.0641) * th
        + _p(s, -0.10553, 0.41373, -0.38632, -1.9885)
    )
    second = (
        _p(s, 0.041574, -0.16138, 0.14184) * th**2
        + _p(s, -0.098912, 0.39688, -0.58821) * th
        + _p(s, 0.043891, -0.19694, 0.23516, 0.97585)
    )
    power = (
        _p(r, -0.046138, -0.12171, 1.6277) * th**2
        + _p(r, 0.088591, 0.27816, -4.0124) * th
        + _p(r, -0.052530, -0.13902, 2.6646)
    )
    g3 = first * u ** _p(th, 1.8225, -4.5008, 3.1650) + second * np.exp(u**power)
    return FrontPoints(f1 + f2 + f3, g1 * g2 * g3)


def bowness_lee_bending(depth_ratio: ArrayLike, aspect_ratio: ArrayLike, span: float) -> FrontPoints:
    """Their fit for bending, in the form for 45° that BS 7910 gives."""
    u, r = np.asarray(depth_ratio, dtype=float), np.asarray(aspect_ratio, dtype=float)
    q, s = 1 / r, min(span, LONGEST_SPAN)

    power = _p(r, -0.014992, -0.021401, -0.23851) + (0.61775 * r**-1.0278 * u) ** _p(r, 0.00013242, -1.4744)
    f1 = 0.065916 * u**power + 0.52086 * np.exp(u**-0.10364) + _p(r, -0.28783, 0.58706, -0.37198, -0.89887)
    f2 = -0.021950 * (1 - u) ** 2.8086 + 0.021403 * u ** _p(u, -17.195, 12.468, -0.51662)
    f3 = (
        0.23344 * u ** _p(s, -0.059798, 0.38091, -0.8022020, 0.31906)
        - 0.14827 * u**-0.20077
        + _p(s, -0.35848, 1.3975, -1.7535) * u**2
        + _p(s, 0.31288, -1.3599, 1.6611) * u
        + _p(s, -0.001470, -0.0025074, -0.0089846)
    )

    shallow = (
        _p(s, -0.000044010, 0.00014425, -0.00086706) * q**2
        + _p(s, 0.00039951, -0.0013715, 0.014251) * q
        + _p(s, 0.0046169, -0.017917, -0.16335)
    )
    deep = (
        _p(s, -0.00037981, 0.0025078, 0.00014693) * q**2
        + _p(s, -0.0038508, 0.0023212, -0.026862) * q
        + _p(s, -0.011911, 0.082625, -0.16086, 1.2302)
    )
    g1 = (
        _p(q, 0.0023232, -0.00037156, 4.5985) * u**shallow
        + _p(q, -0.018524, 0.27810, -5.4253) * (1 - u) ** deep
        + _p(u, 0.27798, -1.2144, -2.4680, 0.099981)
    )
    g2 = _p(r, -0.35006, 0.40768, 1.7053) * u ** _p(r, -0.25922, 0.39566, 0.011759)
    g2 = g2 + 0.24988 * (1 - u) ** _p(r, 6.5964, 55.787, 37.053)
    g3 = _p(s, -0.14895, 0.815, -1.4795, -0.89808) * u**0.94761
    g3 = g3 + _p(s, 0.055459, -0.30180, 0.54154, 0.53433) * np.exp(u ** _p(r, -0.01343, 0.0066702, 0.75939))
    return FrontPoints(np.where(u <= 0.5, f1 + f2 + f3, 1.0), g1 * g2 * g3)


def hobbacher(depth_ratio: ArrayLike, upright_leg_ratio: float, plate_leg_ratio: float) -> Array:
    """The 2D fit of Hobbacher (1993) for a transverse attachment in tension; the legs are over t."""
    h, v = upright_leg_ratio, plate_leg_ratio
    factor = 0.8068 - 0.1554 * h + 0.0429 * h**2 + 0.0794 * v
    return factor * np.asarray(depth_ratio, dtype=float) ** (
        -0.1993 - 0.1839 * h + 0.0495 * h**2 + 0.0815 * v
    )


def maddox(depth_ratio: ArrayLike, span: float, *, bending: bool = False) -> Array:
    """The 2D fit of BS 7910, after Maddox."""
    u = np.asarray(depth_ratio, dtype=float)
    if bending:
        s = min(span, 1.0)
        return np.where(u <= 0.03 * s**0.55, 0.45 * s**0.21 * u**-0.31, 0.68 * u ** (-0.19 * s**0.21))
    if span > 2:
        return np.where(u <= 0.073, 0.615 * u**-0.31, 0.83 * u**-0.20)
    return np.where(u <= 0.05 * span**0.55, 0.51 * span**0.27 * u**-0.31, 0.83 * u ** (-0.15 * span**0.46))
