"""One part as it is drawn: coloured, deformed, mirrored and clipped."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyvista as pv
from scipy.spatial import KDTree

from femfatigue.chain.weld_fields import INFINITE_LIFE
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.mesh import Mesh

from .scene import ColourField
from .shape import DrawnShape
from .skin import Facets, section, slot_cells, slot_nodes, surface


class DrawnBody:
    """A mesh with what is kept of it between drawings."""

    def __init__(self, mesh: Mesh, plates: Mapping[str, Ints] | None = None) -> None:
        self.mesh, self.plates = mesh, plates or {}
        self.size = float(np.ptp(mesh.points, axis=0).max()) or 1.0
        self._values: tuple[object, Floats] | None = None

    @cached_property
    def skin(self) -> Facets:
        return surface(self.mesh)

    @cached_property
    def places(self) -> Floats:
        return self.skin.nodal @ self.mesh.points

    @cached_property
    def creases(self) -> Ints:
        """The edges along which the surface folds or ends."""
        return self.skin.edges[self._folds]

    @cached_property
    def _folds(self) -> np.ndarray:
        skin, places = self.skin, self.places
        if not len(skin.edges):
            return np.empty(0, bool)
        a, b, c = places[skin.triangles].transpose(1, 0, 2)
        normals = np.zeros_like(places)
        normals[skin.triangles] = np.cross(b - a, c - a)[:, None]
        normals = normals[skin.edges].sum(axis=1)
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        middles = places[skin.edges].mean(axis=1)
        distance, pair = KDTree(middles).query(middles, k=2)
        folded = np.abs((normals[pair[:, 0]] * normals[pair[:, 1]]).sum(axis=1)) < 0.8
        return folded | (distance[:, 1] > 1e-7 * self.size)

    @cached_property
    def _widths(self) -> Floats:
        return self.skin.widths(self.mesh)

    @cached_property
    def _nodes(self) -> KDTree:
        return KDTree(self.mesh.points)

    def values(self, field: ColourField, averaged: bool) -> Floats:
        """The field on the whole surface."""
        if self._values is None or self._values[0] != (field, averaged):
            self._values = (field, averaged), self._evaluate(self.skin, field, averaged)
        return self._values[1]

    def given(self, field: ColourField) -> tuple[Floats, Floats]:
        """The places at which a field is given, the nodes or its own points, and its values there."""
        assert field.read
        if field.points is not None:
            return field.points, field.read()
        used = np.flatnonzero(np.bincount(slot_nodes(self.mesh)))
        return self.mesh.points[used], _measured(field, field.read()[used], self.mesh.points[used])

    def drawn_places(self, shape: DrawnShape) -> Floats:
        return self.places if shape.shift is None else self.places + self.skin.nodal @ shape.shift

    def moved(self, points: Floats, shape: DrawnShape) -> Floats:
        """Where points near the mesh are drawn: they move with the nearest node."""
        return points + (0 if shape.shift is None else shape.shift[self._nodes.query(points)[1]])

    def faces(self, name: str, *, beams: bool = False) -> Ints:
        """The triangles, or the beams, in the cell set, or else on the node set, of that name."""
        mesh, cells = self.mesh, self.skin.beams if beams else self.skin.triangles
        if name not in mesh.cell_sets:
            return self.skin.touching(cells, np.isin(np.arange(len(mesh.points)), mesh.node_sets[name]))
        return self.skin.touching(cells, self._slots(name), by_slot=True)

    def nodes(self, name: str) -> Ints:
        """The nodes of the node set, or else of the cell set, of that name."""
        mesh = self.mesh
        return (
            mesh.node_sets[name] if name in mesh.node_sets else np.unique(slot_nodes(mesh)[self._slots(name)])
        )

    def rim(self, triangles: Ints) -> Ints:
        """The creases around these triangles."""
        return self.creases[np.isin(self.creases, triangles).all(axis=1)]

    def draw(
        self, cells: Ints, shape: DrawnShape, field: ColourField | None = None, averaged: bool = True
    ) -> pv.PolyData:
        """Triangles or lines, with the arrays ``place``, undeformed, and ``value`` or ``plate``."""
        arrays = {"value": self.values(field, averaged)} if field else self._plates(self.skin)
        return self._whole(self._outer(cells, shape), shape, arrays, field.odd if field else "")

    def edges(self, shape: DrawnShape) -> pv.PolyData:
        """The cells' edges on the surface but for its creases, with the array ``width`` of their faces."""
        return self._whole(self.skin.edges[~self._folds], shape, {"width": self._widths})

    def beads(self, places: Floats, values: Floats, shape: DrawnShape) -> pv.PolyData:
        kept = shape.height(places) < 0
        beads = pv.PolyData(self.moved(places[kept], shape))
        beads.point_data.update(
            {"place": places[kept], "value": np.clip(values[kept], -INFINITE_LIFE, INFINITE_LIFE)}
        )
        beads.point_data["index"] = np.flatnonzero(kept)
        return beads

    def sections(
        self, shape: DrawnShape, field: ColourField | None, averaged: bool
    ) -> tuple[pv.PolyData, pv.PolyData]:
        """The faces that the clip plane lays bare, and the cells' edges on them."""
        faces, edges, whole = [], [], replace(shape, plane=None)
        for copy in shape.copies() if shape.plane else ():
            skin = section(self.mesh, shape.height(self.mesh.points * copy[0] + copy[1]))
            if len(skin.triangles):
                arrays = {"value": self._evaluate(skin, field, averaged)} if field else self._plates(skin)
                faces.append(
                    self._copy(skin, skin.triangles, whole, copy, arrays, field.odd if field else "")
                )
                edges.append(self._copy(skin, skin.edges, whole, copy, {"width": skin.widths(self.mesh)}))
        return _joined(faces), _joined(edges)

    def contour(self, shape: DrawnShape) -> pv.PolyData:
        """The line in which the clip plane meets the surface."""
        if shape.plane is None:
            return pv.PolyData()
        lines, triangles = [], self._outer(self.skin.triangles, shape)
        for copy in shape.copies():
            height = shape.height(self.places * copy[0] + copy[1])
            crossed = triangles[(height[triangles].min(axis=1) < 0) & (height[triangles].max(axis=1) >= 0)]
            if len(crossed):
                band = self._copy(self.skin, crossed, replace(shape, plane=None), copy, {})
                lines.append(band.contour([0.0], scalars=height))
        return _joined(lines)

    def _slots(self, name: str) -> np.ndarray:
        return np.isin(slot_cells(self.mesh), self.mesh.cell_sets[name])

    def _plates(self, skin: Facets) -> dict[str, Floats]:
        """At each point the index of its plate, or −1."""
        if len(self.plates) < 2:
            return {}
        plate = np.full(self.mesh.cell_count, -1.0)
        for index, cells in enumerate(self.plates.values()):
            plate[cells] = index
        return {"plate": (skin.weights @ plate[slot_cells(self.mesh)]).round()}

    def _evaluate(self, skin: Facets, field: ColourField, averaged: bool) -> Floats:
        if field.unaveraged and not (averaged and field.read):
            raw = skin.weights @ field.unaveraged()
        else:
            assert field.read
            raw = skin.nodal @ field.read()
        return _measured(field, raw, skin.nodal @ self.mesh.points)

    def _outer(self, cells: Ints, shape: DrawnShape) -> Ints:
        """Without those in a mirror's plane, which lie inside the whole."""
        for axis, place in shape.mirrors:
            cells = cells[(np.abs(self.places[:, axis] - place) > 1e-6)[cells].any(axis=1)]
        return cells

    def _whole(self, cells: Ints, shape: DrawnShape, arrays: dict[str, Floats], odd: str = "") -> pv.PolyData:
        return _joined([self._copy(self.skin, cells, shape, copy, arrays, odd) for copy in shape.copies()])

    def _copy(
        self,
        skin: Facets,
        cells: Ints,
        shape: DrawnShape,
        copy: tuple[Floats, Floats],
        arrays: dict[str, Floats],
        odd: str = "",
    ) -> pv.PolyData:
        signs, offset = copy
        places = (self.places if skin is self.skin else skin.nodal @ self.mesh.points) * signs + offset
        height = shape.height(places)
        cells = cells[(height[cells] < 0).any(axis=1)]
        if not len(cells):
            return pv.PolyData()
        points = places if shape.shift is None else places + skin.nodal @ shape.shift * signs
        outward: Any = np.ascontiguousarray(cells[:, :: int(signs.prod())])
        listed = pv.CellArray.from_regular_cells(outward)
        data = pv.PolyData(points, faces=listed) if cells.shape[1] == 3 else pv.PolyData(points, lines=listed)
        data.point_data["place"] = places
        for name, values in arrays.items():
            sign = np.prod([signs["xyz".index(axis)] for axis in odd])
            data.point_data[name] = sign * np.clip(values, -INFINITE_LIFE, INFINITE_LIFE)
        if height[cells].max() > 0:
            data.point_data["height"] = height
            data = data.clip_scalar(scalars="height")
        return data


def extremes(mesh: Mesh, field: ColourField, averaged: bool) -> Floats:
    """The least and the greatest value at the nodes, which need no surface to be made."""
    if field.limits:
        return np.array(field.limits)
    if field.unaveraged and not averaged:
        values = _measured(field, field.unaveraged(), mesh.points[slot_nodes(mesh)])
    else:
        values = DrawnBody(mesh).given(field)[1]
    return np.array([np.nanmin(values), np.nanmax(values)])


def _measured(field: ColourField, raw: Floats, places: Floats) -> Floats:
    if field.measure is None:
        return raw
    known, values = np.isfinite(raw).all(axis=1), np.full(len(raw), np.nan)
    if known.any():
        values[known] = field.measure(raw[known], places[known])
    return values


def _joined(pieces: list[pv.PolyData]) -> pv.PolyData:
    first, *others = [piece for piece in pieces if piece.n_cells] or [pv.PolyData()]
    return first.append_polydata(*others) if others else first
