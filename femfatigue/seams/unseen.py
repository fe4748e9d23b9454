"""Joints that a model shows, but that are no edge between shells, so that no search finds them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fatigue.verdict import Unchecked
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import ImportedModel, Tie
from femfatigue.seams.points import Points
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.surface import Flags, Surface, blocks_of, components, nodes_of
from femfatigue.seams.shells.ties import SURFACE_TIES
from femfatigue.seams.solids.body import place

_MAY_JOIN = ("EQUATION", "MPC")  # which also keep sections plane, and bring loads in
_SPRINGS = ("SPRING", "GAP")
_NEAR = 2.0  # thicknesses


def joining_ties(model: ImportedModel) -> list[Tie]:
    """The constraints and springs that join two parts of the structure, as a weld does."""
    found = [tie for tie in model.ties if tie.keyword in SURFACE_TIES]
    others = [tie for tie in model.ties if tie.keyword not in SURFACE_TIES]
    springs = {name: cells for name, cells in model.element_types.items() if name.startswith(_SPRINGS)}
    if not others and not springs:
        return found
    size, no_cells = len(model.mesh.points), np.empty(0, dtype=np.int64)
    stiff = np.setdiff1d(np.arange(model.mesh.cell_count), np.concatenate([no_cells, *springs.values()]))
    part, plate = components(size, *_links(model, stiff)), np.full(size, -1)
    welded = np.zeros(size, dtype=bool)
    for index, section in enumerate(model.sections):
        plate[nodes := nodes_of(model, section.cells)] = index
        welded[nodes] |= section.kind in ("shell", "solid")

    # Each connector with its nodes. Those that meet at a node outside the structure form one joint.
    connectors = [(tie, np.union1d(tie.dependent, tie.independent)) for tie in others]
    for name, cells in springs.items():
        pairs = np.column_stack(_links(model, cells))
        connectors += [
            (Tie(name, name, a[:1], a[1:]), a) for a in pairs[part[pairs[:, 0]] != part[pairs[:, 1]]]
        ]
    if not connectors:
        return found
    nodes = np.concatenate([own for _, own in connectors])
    owner = np.repeat(np.arange(len(connectors)), [len(own) for _, own in connectors])
    loose = plate[nodes] < 0
    joint = components(size + len(connectors), size + owner[loose], nodes[loose])[size:]
    touched: dict[int, set[int]] = {}
    for number, (_, own) in zip(joint.tolist(), connectors, strict=True):
        touched.setdefault(number, set()).update(part[own[welded[own]]].tolist())

    alike: dict[tuple[str, str, frozenset[int]], list[Tie]] = {}
    for number, (tie, own) in zip(joint.tolist(), connectors, strict=True):
        if len(touched[number]) > 1:
            on_parts = replace(tie, dependent=own[welded[own]])
            alike.setdefault((tie.keyword, tie.name, frozenset(touched[number])), []).append(on_parts)
        elif tie.keyword in _MAY_JOIN:
            ours, theirs = (some[plate[some] >= 0] for some in (tie.dependent, tie.independent))
            if len(theirs) > 1 and not all(np.isin(of[ours], of[theirs]).all() for of in (part, plate)):
                found.append(tie)
    return found + [
        replace(ties[0], dependent=np.concatenate([tie.dependent for tie in ties])) for ties in alike.values()
    ]


def part_numbers(model: ImportedModel) -> Ints:
    """Numbers the nodes, so that those which elements or ties join share a number."""
    tied = [np.union1d(tie.dependent, tie.independent) for tie in model.ties]
    links = [_links(model, np.arange(model.mesh.cell_count)), *((own[:-1], own[1:]) for own in tied)]
    first, second = map(np.concatenate, zip(*links, strict=True))
    return components(len(model.mesh.points), first, second)


def tied_joints(
    model: ImportedModel, seams: Seams | None, solid: Points | None, *, shells: bool
) -> Iterator[Unchecked]:
    """What ties join that is neither among the ``seams`` nor has ``solid`` points beside it.

    Ties of shells are left out unless ``shells``.
    """
    on_shell = np.zeros(len(model.mesh.points), dtype=bool)
    if seams:
        on_shell[seams.surface.nodes] = True
    for tie in joining_ties(model):
        if not len(nodes := model.mesh.points[(seams.left_over if seams else {}).get(tie, tie.dependent)]):
            continue
        if has_toe_near(solid, nodes):
            continue
        of_shells = on_shell[tie.dependent].any() or on_shell[tie.independent].any()
        if of_shells and not shells:
            continue
        remedy = "share the nodes, or *TIE a plate's rim" if of_shells else "name its toes as [[toe]]"
        what = f"a {tie.keyword} element" if tie.keyword.startswith(_SPRINGS) else f"a *{tie.keyword}"
        yield Unchecked(
            code="tied-joint",
            place=tie.name or tie.place,
            reason=f"{what} joins parts at {place(nodes[0])}, where no seam was found; {remedy}, or "
            "exclude it if it is no weld.",
        )


def has_toe_near(solid: Points | None, places: Floats) -> bool:
    """Whether the points of a toe or a submodel lie beside any of the places."""
    return bool(solid and (KDTree(places).query(solid.position)[0] < _NEAR * solid.thickness).any())


def joints_with_beams(surface: Surface, checked: Flags) -> Iterator[Unchecked]:
    """Edges that shells share with beams, but for the ``checked`` ones."""
    model, sides = surface.model, surface.legs[~checked & (surface.legs[:, 0] >= 0), 0]
    for section in (section for section in model.sections if section.kind == "beam"):
        shared = sides[np.isin(surface.ends[sides], nodes_of(model, section.cells)).all(axis=1)]
        for index, first in zip(*np.unique(surface.section[shared // 4], return_index=True), strict=True):
            where = place(surface.points[surface.ends[shared[first], 0]])
            yield Unchecked(
                code="shell-on-solid",
                place=f"{model.sections[index].cell_set}/{section.cell_set}",
                reason=f"shells meet beams at {where}, where no seam is looked for; name those nodes as a "
                "[[seam]] with node_set, or exclude the place if it is no weld.",
            )


def _links(model: ImportedModel, cells: Ints) -> tuple[Ints, Ints]:
    """Each cell's first node beside each of its others."""
    blocks = list(blocks_of(model, cells))
    first = np.concatenate([block[:, 0].repeat(block.shape[1] - 1) for block in blocks])
    return first, np.concatenate([block[:, 1:].ravel() for block in blocks])
