"""The stiffness matrix of an isotropic solid, with the integration rules of CalculiX."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.model import Model
from femfatigue.solvers.stresses import CellBlock

_CELLS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Stiffness:
    """The upper triangle in compressed rows of 3 × 3 blocks, one row for each node that can move.

    A held degree of freedom of such a node is uncoupled from all others.
    """

    nodes: Ints
    starts: Ints
    columns: Ints
    blocks: Floats


def assemble(model: Model, geometry: Iterable[CellBlock]) -> Stiffness:
    geometry, size = list(geometry), len(model.mesh.points)
    orders = [np.argsort(block.cells, axis=1) for block in geometry]
    keys = []
    for block, order in zip(geometry, orders, strict=True):
        ascending, (first, second) = (
            np.take_along_axis(block.cells, order, 1),
            np.triu_indices(order.shape[1]),
        )
        keys.append((ascending[:, first].astype(np.int64) * size + ascending[:, second]).ravel())
    pairs, slots = np.unique(np.concatenate(keys), return_inverse=True)
    sums, done = np.zeros((9, len(pairs))), 0
    for block, order in zip(geometry, orders, strict=True):
        for start in range(0, len(order), _CELLS_AT_ONCE):
            part = _gradient_products(block, order, slice(start, start + _CELLS_AT_ONCE))
            for total, values in zip(sums, part, strict=True):
                np.add.at(total, slots[done : done + len(values)], values)
            done += part.shape[1]

    held_axes = model.held.sum(axis=1)
    moving = held_axes < 3
    rows, columns = np.divmod(pairs, size)
    kept = np.flatnonzero(moving[rows] & moving[columns])
    rows, columns, products = rows[kept], columns[kept], sums.take(kept, axis=1).reshape(3, 3, -1)
    modulus, ratio = model.material.youngs_modulus, model.material.poissons_ratio
    shear = modulus / (2 + 2 * ratio)
    entries = 2 * shear * ratio / (1 - 2 * ratio) * products + shear * products.swapaxes(0, 1)
    entries[range(3), range(3)] += shear * np.trace(products)
    blocks = np.ascontiguousarray(entries.transpose(2, 0, 1))

    edge = np.flatnonzero(held_axes[rows] + held_axes[columns])
    on_diagonal = (rows[edge] == columns[edge])[:, None, None] & np.eye(3, dtype=bool)
    blocks[edge] *= (~model.held[rows[edge], :, None] & ~model.held[columns[edge], None, :]) | on_diagonal
    starts = np.flatnonzero(rows == columns)
    index = np.zeros(size, dtype=np.int64)
    index[rows[starts]] = np.arange(len(starts))
    return Stiffness(rows[starts], np.append(starts, len(rows)), index[columns], blocks)


def _gradient_products(block: CellBlock, order: Ints, cells: slice) -> Floats:
    """``(9, pairs)``: the integrals of ∂Na/∂xi ∂Nb/∂xj for each cell's nodes a ≤ b, taken in ``order``."""
    order, (first, second) = order[cells], np.triu_indices(order.shape[1])
    gradients = np.take_along_axis(block.gradients(cells), order[None, :, :, None], 2)
    weighted = np.ascontiguousarray((gradients * block.volumes[cells, None, :]).swapaxes(2, 3))
    products = (gradients[:, None] @ weighted[None]).reshape(3, 3, len(order), -1)
    products = products.take(first * order.shape[1] + second, axis=3)
    nodes = np.take_along_axis(block.cells[cells], order, 1)
    twice = (nodes[:, first] == nodes[:, second]) & (first != second)  # a collapsed edge names a node twice
    if twice.any():
        products[:, :, twice] += products[:, :, twice].swapaxes(0, 1)
    return products.reshape(9, -1)
