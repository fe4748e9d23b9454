"""The nearest of many places, within a short reach."""

from __future__ import annotations

import numpy as np

from femfatigue.fe.elements import Floats, Ints


def nearest_within(places: Floats, reach: float, points: Floats) -> tuple[Floats, Ints]:
    """For each point the distance and index of its nearest place; beyond ``reach``, infinity and 0.

    SciPy's tree does the same, but takes longer to import than a cached run takes in all.
    """
    origin = places.min(axis=0) - 2.5 * reach
    counts = (np.ptp(places, axis=0) / reach).astype(np.int64) + 6
    steps = np.array([counts[1] * counts[2], counts[2], 1])
    own = ((places - origin) // reach).astype(np.int64) @ steps
    order = np.argsort(own, kind="stable")
    own, cubes = own[order], (points - origin) // reach
    inside = np.flatnonzero(((cubes > 0) & (cubes < counts - 1)).all(axis=1))
    # The 27 cubes round a point's own lie in nine runs of three.
    middles = (cubes[inside].astype(np.int64) @ steps)[:, None] + (np.mgrid[-1:2, -1:2].T @ steps[:2]).ravel()
    first, last = np.searchsorted(own, middles - 1), np.searchsorted(own, middles + 2)
    distance, index = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    totals = (last - first).sum(axis=1)
    near = np.flatnonzero(totals)
    for rows in np.array_split(near, totals.sum() // 1_000_000 + 1):
        sizes = (last - first)[rows].ravel()
        shifts = first[rows].ravel() - (sizes.cumsum() - sizes)
        place = order[np.arange(sizes.sum()) + shifts.repeat(sizes)]
        point = inside[rows].repeat(totals[rows])
        arms = places.take(place, axis=0) - points.take(point, axis=0)
        squares = np.einsum("ij,ij->i", arms, arms)
        least = np.minimum.reduceat(squares, totals[rows].cumsum() - totals[rows])
        best = np.flatnonzero((squares == least.repeat(totals[rows])) & (squares < reach**2))
        distance[point[best]], index[point[best]] = np.sqrt(squares[best]), place[best]
    return distance, index
