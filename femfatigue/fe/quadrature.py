"""The integration points of solid elements, as CalculiX places them."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cache

import numpy as np

from femfatigue.fe.elements import ELEMENTS, Floats, monomials


@dataclass(frozen=True, eq=False)
class Rule:
    """Integration points in natural coordinates, and the matrix that takes their values to the nodes."""

    points: Floats
    weights: Floats
    to_nodes: Floats


@cache
def rule(kind: str, reduced: bool) -> Rule:
    """The extrapolation is the one polynomial through all the points: trilinear for 2 × 2 × 2."""
    element = ELEMENTS[kind]
    count = 3 if element.quadratic and not (kind == "hexahedron20" and reduced) else 2
    line, share = (
        ([-(3**-0.5), 3**-0.5], [1.0, 1.0])
        if count == 2
        else ([-(0.6**0.5), 0, 0.6**0.5], [5 / 9, 8 / 9, 5 / 9])
    )
    if element.family == "hexahedron":
        points = [p[::-1] for p in itertools.product(line, repeat=3)]
        weights = np.prod(list(itertools.product(share, repeat=3)), axis=1)
        powers = list(itertools.product(range(count), repeat=3))
    elif element.family == "wedge":
        triangle = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)] if element.quadratic else [(1 / 3, 1 / 3)]
        points = [(r, s, t) for t in line for r, s in triangle]
        weights = np.repeat(share, len(triangle)) / (2 * len(triangle))
        powers = [(i, j, k) for k in range(count) for i, j in [(0, 0), (1, 0), (0, 1)][: len(triangle)]]
    else:
        corners = ELEMENTS["tetra"].nodes
        points = (0.25 + (corners - 0.25) / 5**0.5).tolist() if element.quadratic else [(0.25, 0.25, 0.25)]
        weights = np.full(len(points), 1 / (6 * len(points)))
        powers = corners.astype(int).tolist()[: len(points)]
    exponents = np.array(powers)
    to_nodes = monomials(element.nodes, exponents) @ np.linalg.inv(monomials(points, exponents))
    return Rule(np.array(points), weights, to_nodes)
