"""Stress intensity of surface and corner cracks in a plain plate (Newman and Raju, 1984)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class FrontPoints(NamedTuple):
    """A quantity at the deepest point of a crack front, and where the front meets the surface."""

    deepest: Array
    surface: Array


def shape_factor(aspect_ratio: ArrayLike) -> Array:
    """Q, the square of the elliptic integral of the second kind."""
    r = np.asarray(aspect_ratio, dtype=float)
    return 1 + 1.464 * np.minimum(r, 1 / r) ** 1.65


class Terms(NamedTuple):
    """Of Y = (M1 + M2 (a/t)² + M3 (a/t)⁴) · f_w · g · f_φ / √Q."""

    m: tuple[Array, Array, Array]
    width: Array
    g: FrontPoints
    angle: FrontPoints

    def product(self, depth_ratio: ArrayLike, aspect_ratio: ArrayLike) -> FrontPoints:
        """Y at both points."""
        u, (m1, m2, m3) = np.asarray(depth_ratio, dtype=float), self.m
        common = (m1 + m2 * u**2 + m3 * u**4) * self.width / np.sqrt(shape_factor(aspect_ratio))
        return FrontPoints(*(common * g * angle for g, angle in zip(self.g, self.angle, strict=True)))


def tension(depth_ratio: ArrayLike, aspect_ratio: ArrayLike, width_ratio: ArrayLike = 0.0) -> FrontPoints:
    """Y = K / (σ √(π a)) under membrane stress, from a/t, a/c and c over the half width."""
    return surface_terms(depth_ratio, aspect_ratio, width_ratio).product(depth_ratio, aspect_ratio)


def surface_terms(depth_ratio: ArrayLike, aspect_ratio: ArrayLike, width_ratio: ArrayLike) -> Terms:
    """What :func:`tension` is made of."""
    u, r = np.asarray(depth_ratio, dtype=float), np.asarray(aspect_ratio, dtype=float)
    flat, q = r <= 1, np.minimum(r, 1 / r)
    m1 = np.where(flat, 1.13 - 0.09 * q, np.sqrt(q) * (1 + 0.04 * q))
    m2 = np.where(flat, -0.54 + 0.89 / (0.2 + q), 0.2 * q**4)
    m3 = np.where(flat, 0.5 - 1 / (0.65 + q) + 14 * (1 - q) ** 24, -0.11 * q**4)
    width = 1 / np.sqrt(np.cos(np.pi / 2 * np.asarray(width_ratio) * np.sqrt(u)))
    g = FrontPoints(np.ones(()), 1.1 + 0.35 * np.where(flat, 1, q) * u**2)
    return Terms((m1, m2, m3), width, g, _angle(flat, q))


def _angle(flat: NDArray[np.bool_], q: Array) -> FrontPoints:
    return FrontPoints(np.where(flat, 1, np.sqrt(q)), np.where(flat, np.sqrt(q), 1))


def bending_ratio(depth_ratio: ArrayLike, aspect_ratio: ArrayLike) -> FrontPoints:
    """H, which is K under an outer-fibre bending stress over K under the same membrane stress."""
    u, r = np.asarray(depth_ratio, dtype=float), np.asarray(aspect_ratio, dtype=float)
    flat, q = r <= 1, np.minimum(r, 1 / r)
    g11 = np.where(flat, -0.34 - 0.11 * q, -0.04 - 0.41 * q)
    g12 = np.where(flat, 0, 0.55 - 1.93 * q**0.75 + 1.38 * q**1.5)
    g21 = np.where(flat, -1.22 - 0.12 * q, -2.11 + 0.77 * q)
    g22 = np.where(flat, 0.55 - 1.05 * q**0.75 + 0.47 * q**1.5, 0.55 - 0.72 * q**0.75 + 0.14 * q**1.5)
    return FrontPoints(1 + g21 * u + g22 * u**2, 1 + g11 * u + g12 * u**2)


def corner(depth_ratio: ArrayLike, aspect_ratio: ArrayLike, width_ratio: ArrayLike = 0.0) -> FrontPoints:
    """Y of a quarter-elliptical corner crack in tension, from a/t, a/c and c over the whole width."""
    return corner_terms(depth_ratio, aspect_ratio, width_ratio).product(depth_ratio, aspect_ratio)


def corner_terms(depth_ratio: ArrayLike, aspect_ratio: ArrayLike, width_ratio: ArrayLike) -> Terms:
    """What :func:`corner` is made of."""
    u, r = np.asarray(depth_ratio, dtype=float), np.asarray(aspect_ratio, dtype=float)
    flat, q = r <= 1, np.minimum(r, 1 / r)
    m1 = (1.08 - 0.03 * q) * np.where(flat, 1, np.sqrt(q))
    m2 = np.where(flat, -0.44 + 1.06 / (0.3 + q), 0.375 * q**2)
    m3 = np.where(flat, -0.5 + 0.25 * q + 14.8 * (1 - q) ** 15, -0.25 * q**2)
    width = np.polyval([27.1, -19.4, 9.4, -0.2, 1], np.asarray(width_ratio) * np.sqrt(u))
    shorter = (u * np.where(flat, 1, q)) ** 2  # of the two axes, over t
    return Terms(
        (m1, m2, m3), width, FrontPoints(1.08 + 0.15 * shorter, 1.08 + 0.4 * shorter), _angle(flat, q)
    )
