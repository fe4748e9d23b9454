"""The notches that the user has rounded: found by the curvature of the surface, and read where they are."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.model import Material
from femfatigue.fe.tensors import rotate
from femfatigue.seams.classes import SeamClass
from femfatigue.seams.points import Points, add_doubt
from femfatigue.seams.shells.surface import components
from femfatigue.seams.solids.body import place
from femfatigue.seams.solids.creases import CREASE, PARALLEL
from femfatigue.seams.solids.hull import Hull, dot, own
from femfatigue.seams.solids.naming import NamedToe, Solids, in_table
from femfatigue.seams.solids.tables import Toe

_ROLLED, _WIDEST = 8.0, 30.0  # mm: from which radius a hollow is taken for no weld, and is not even named
_PLAY = 0.15  # of the radius
_FAT_SHEAR = 160.0  # of the notch's own shear stress (Sonsino, 2009; from memory)
_COARSE = CodedWarning(
    "notch-too-coarse",
    "the elements on the notch are longer than IIW's r / 4 (r / 6 if linear); refine them",
    doubt=USUAL_DOUBT,
)
_UNRESOLVED = CodedWarning(
    "notch-unresolved", "the elements on the notch are over three times as long as IIW allows", doubt=math.inf
)


@dataclass(frozen=True, eq=False)
class Hollow:
    """A rounded toe or root. Its arrays have a row for each side of each of its faces."""

    sides: Ints
    across: Floats
    """The way in which the surface curves most."""
    size: Floats
    """Of the face, in that direction."""
    radius: float
    closed: bool
    """Whether it is a hole, such as the keyhole of a root."""


def hollows(hull: Hull, facets: Ints) -> list[Hollow]:
    """Each run of faces that are hollow with about one radius."""
    sides, (one, other) = np.arange(len(hull.cell)), hull.edges.T
    face = np.unique(hull.cell * 6 + hull.side[:, 0], return_inverse=True)[1]
    points, _, own_normal = hull.frames(sides)
    smooth = (dot(own_normal[one], own_normal[other]) > np.cos(np.radians(CREASE))) | np.isin(one, facets)
    normal, one, other = own_normal.copy(), one[smooth], other[smooth]
    normal[one] = normal[other] = unit(normal[one] + normal[other])

    def mean(values: Floats) -> Floats:
        columns = [
            np.bincount(face, column) / np.bincount(face) for column in values.reshape(len(face), -1).T
        ]
        return np.stack(columns, axis=1).reshape(-1, *values.shape[1:])

    # On each face, the normal changes with the place by the tensor of curvature.
    out = unit(mean(own_normal))
    plane = np.eye(3) - out[:, :, None] * out[:, None]
    arm, turn = ((plane[face] @ (v - mean(v)[face])[..., None]) for v in (points, normal))
    tensor = mean(turn * arm.swapaxes(1, 2)) @ np.linalg.pinv(mean(arm * arm.swapaxes(1, 2)), 1e-10, True)
    curvatures, ways = np.linalg.eigh(tensor + tensor.swapaxes(1, 2))
    radius, across = 2 / np.maximum(-curvatures[:, 0], 1e-9), ways[face, :, 0]
    size = np.zeros(len(radius))
    np.maximum.at(size, face, np.abs(dot(np.diff(hull.mesh.points[hull.ends], axis=1)[:, 0], across)))

    one, other = face[one], face[other]
    linked = np.maximum(radius[one], radius[other]) < np.minimum(
        2.5 * np.minimum(radius[one], radius[other]), _WIDEST
    )
    label, found = components(len(radius), one[linked], other[linked])[face], []
    sides = sides[radius[face] < _WIDEST]
    sides = sides[np.argsort(label[sides], kind="stable")]
    for rows in np.split(sides, np.flatnonzero(np.diff(label[sides])) + 1) if len(sides) else ():
        turns = np.min(normal[rows] @ normal[rows[0]]) < PARALLEL
        if turns and np.median(curvatures[face[rows]].sum(axis=1)) < 0:  # else it is a flaw of the mesh
            usual, some = float(np.median(radius[face[rows]])), rows[:: len(rows) // 200 + 1]
            over = hull.cast(points[some] + 0.2 * usual * normal[some], normal[some], 3.5 * usual)
            found.append(
                Hollow(rows, across[rows], size[face[rows]], usual, bool(over.entering.mean() > 0.5))
            )
    return sorted(found, key=lambda hollow: tuple(points[hollow.sides].min(axis=0).round()))


def named_notches(solids: Solids, found: list[Hollow]) -> dict[str, tuple[Toe, list[Hollow]]]:
    """The tables for notch stress whose nodes or points lie on rounded notches, with those."""
    named = {}
    for name, table in solids.named():
        if table.concept == "notch" and found:
            with in_table("toe", name):
                model = solids.body.model
                places = model.mesh.points[model.node_set(table.node_set)] if table.node_set else table.points
            tree, hull = KDTree(places), solids.hull
            near = [
                hollow
                for hollow in found
                if hollow.radius <= _ROLLED
                and tree.query(hull.frames(hollow.sides)[0])[0].min()
                < (1.5 if table.node_set else 3) * hollow.radius
            ]
            if near:
                named[name] = table, near
    return named


def rounded_points(
    solids: Solids, found: list[Hollow], named: dict[str, tuple[Toe, list[Hollow]]], toes: list[NamedToe]
) -> list[Points]:
    """The points on every notch that a table names or finds."""
    notches, hull = list[tuple[Hollow, str, Toe]](), solids.hull
    for name, (table, near) in named.items():
        for hollow in near if not table.skip else ():
            if not math.isclose(hollow.radius, table.radius, rel_tol=_PLAY):
                raise InputError(
                    f"[[toe]] {name!r}: its notch has a radius of {hollow.radius:.2g} mm, and not "
                    f"{table.radius:g}; round it anew, or give radius and its fat"
                )
            notches.append((hollow, name, table))
    taken = [hollow for _, near in named.values() for hollow in near]
    typed = [hull.ends[own(one.toe.edges[:, 0])].ravel() for one in toes if not one.table.find]
    for hollow in found if solids.finds else ():
        if (hollow.closed and hollow.radius > 1.5) or (hollow.radius > _ROLLED and len(hollow.sides) <= 4):
            continue  # a hole, or one warped face
        if hollow.radius > _ROLLED:
            text = (
                f"Hollows with a radius of over {_ROLLED:g} mm are taken for rolled, bent or machined "
                "shapes; if one stands for a weld, name its toes by node_set."
            )
            where = place(hull.frames(hollow.sides[:1])[0, 0])
            solids.warnings.append(CodedWarning("hollow-passed-over", text, place=where))
            continue
        name, table = solids.name_found("notch", solids.body.cells[hull.cell[hollow.sides]])
        if table.skip or hollow in taken:
            continue
        if math.isclose(hollow.radius, table.radius, rel_tol=_PLAY):
            notches.append((hollow, name, table))
        elif not np.isin(hull.ends[hollow.sides], np.concatenate([[], *typed])).any():
            text = (
                f"the surface is hollow with a radius of {hollow.radius:.2g} mm at "
                f"{place(hull.frames(hollow.sides[:1])[0, 0])}, as at a rounded toe. Name the nodes where it "
                "meets the plate as a [[toe]], give radius and fat for its notch stress, or exclude it."
            )
            solids.warnings.append(CodedWarning("toe-rounded", text, doubt=math.inf, place=name))
    if not any(hollow.closed for hollow, _, _ in notches):
        text = (
            "throat is given, but a rounded toe gets no throat check; model the root as a keyhole, or give "
            "this toe a table without throat."
        )
        for name in dict.fromkeys(name for _, name, table in notches if table.throat):
            solids.warnings.append(CodedWarning("throat-not-checked", text, doubt=math.inf, place=name))
    return [_read(solids, *notch) for notch in notches]


def _read(solids: Solids, hollow: Hollow, name: str, table: Toe) -> Points:
    """At every node of the notch. Along the weld, the stress is that which the strain there stands for."""
    hull, body, sides = solids.hull, solids.body, hollow.sides
    nodes = np.concatenate([hull.ends[sides][:, [0, 0]], middles := hull.middles(sides)])
    rows = np.unique(np.sort(nodes, axis=1), axis=0, return_index=True)[1]
    points, _, normal = np.concatenate([hull.frames(sides, share) for share in (0.0, 0.5)], axis=1)[:, rows]
    side = rows % len(sides)
    along = unit(np.cross(normal, hollow.across[side]))
    axes = np.stack([np.cross(along, normal), along, normal], axis=1)
    near = body.part(np.isin(np.arange(len(body.cells)), hull.cell[sides]))
    index = np.searchsorted(near.nodes, body.nodes[nodes[rows]])
    tensors = [near.averaged(frame).nodal_stress[index].mean(axis=1) for frame in solids.frames]
    stress = rotate(np.stack(tensors, axis=1), axes[:, None])[..., [0, 1, 3]]
    stress[..., 1] -= (near.material or Material()).poissons_ratio * stress[..., 0]

    below = hull.cast(points - 0.05 * normal, -normal, entering=False)
    depths = below.distance[dot(below.normal, normal) < -PARALLEL] + 0.05
    depths = depths if len(depths) else below.distance[np.isfinite(below.distance)]
    limit = hollow.radius / np.where(middles[:, 0] == middles[:, 1], 4, 6)[side]
    doubt = np.full(len(rows), "", dtype=object)
    add_doubt(doubt, hollow.size[side] > 1.25 * limit, _COARSE)  # a mesher's sizes scatter by as much
    add_doubt(doubt, hollow.size[side] > 3 * limit, _UNRESOLVED)
    keys = table.class_keys() if table.concept == "notch" else SeamClass(concept="notch")
    notes = []
    if not {"fat_shear", "category_shear", "curve_shear"} & keys.model_fields_set:
        keys = keys.replace(fat_shear=_FAT_SHEAR)
        text = f"The notch stress is read as modelled, with FAT {_FAT_SHEAR:g} (from memory) for its shear."
        notes.append(CodedWarning("notch-as-modelled", text, "note", place=name))
    return Points.of(
        stress,
        [keys],
        notes,
        seam=name,
        plate=f"r = {hollow.radius:.2g} mm",
        site="root" if hollow.closed else "toe",
        spot=np.unique((points / (4 * hollow.radius)).round(), axis=0, return_inverse=True)[1].ravel(),
        thickness=table.thickness or round(float(np.median(depths)), 1),
        element=body.model.cell_numbers[body.cells[hull.cell[sides[side]]]],
        position=points,
        across=axes[:, 0],
        normal=normal,
        length=4 * hollow.radius,
        doubt=doubt,
    )
