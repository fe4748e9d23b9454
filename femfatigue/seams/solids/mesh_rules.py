"""Which extrapolation suits a user's mesh, and where the mesh breaks IIW's rules (Hobbacher, 2016)."""

from __future__ import annotations

import math

import numpy as np

from femfatigue import plugins
from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.fe.paths import path_points
from femfatigue.fe.probe import Probe, locate
from femfatigue.seams.points import add_doubt, add_doubts, missed_peak
from femfatigue.seams.solids.body import Body

_LEAST_LINEAR_LAYERS = 4
_LINEAR_ERROR = 0.41  # what wedges lack in a bent plate (docs/validation/own-models.md)
_COARSE_LINEAR_ERROR = 1.0  # bricks of t lock, and are averaged with those under the weld
_TETRAHEDRON_ERROR = 0.05  # their scatter mostly raises a toe's peak (docs/validation/own-models.md)
_TETRAHEDRON = 0.25  # in thicknesses, or tens of mm: IIW's lengths are for bricks


def choose_method(body: Body, line: WeldLine, wanted: str | None, *, peaked: bool) -> tuple[str, np.ndarray]:
    """The extrapolation, and for each station the gravest rule that it breaks, in words.

    ``peaked`` says that the toe has a local peak of stress, which long elements miss.
    """
    mesh, kind = body.mesh, line.hot_spot_type
    scale, fine = (line.thickness, "linear_fine") if kind == "a" else (1.0, "quadratic")

    def cells_of(name: str) -> tuple[Probe, float]:
        """The cells at the toe and at the first read-out point, and the length that they may have."""
        method = plugins.load("methods", name)
        if not method.applies(line):
            raise InputError(f"method = {name!r} is not for a hot spot of type {kind}; leave it out")
        formula = method.formulae[kind]
        points = path_points(line, np.array([0.01, min(formula.weights) - 0.01]) * scale, 0.001 * scale)
        return locate(mesh, points), formula.element * scale

    probe, limit = cells_of(wanted or fine)
    name = wanted or (fine if np.median(_sizes(probe, line.across)) <= 1.001 * limit else "linear_coarse")
    probe, limit = cells_of(name)
    coarse, widest = name == "linear_coarse", line.thickness if kind == "a" else limit
    unit = line.thickness if kind == "a" else 10.0
    cells = np.array(list(mesh.cells))[probe.blocks[::2]]
    doubt, across = np.full(len(cells), "", dtype=object), _sizes(probe, line.across)
    text = f"the elements are wider along the toe than IIW's {widest:.3g} mm"
    wide = CodedWarning("solid-too-wide", text, doubt=USUAL_DOUBT)
    add_doubt(doubt, _sizes(probe, line.along) > 1.05 * widest, wide)
    text = f"the elements are longer than the {limit:.3g} mm that {name} asks for"
    shares = peaked * missed_peak(across / unit)
    add_doubts(doubt, across > 1.001 * limit, CodedWarning("solid-too-long", text), shares)
    longest = _TETRAHEDRON * unit
    text = f"the elements are tetrahedra longer than {longest:.3g} mm, whose stress scatters by some 10 %"
    coarse_tetrahedra = CodedWarning("tetrahedra-too-long", text, doubt=_TETRAHEDRON_ERROR)
    add_doubt(doubt, (cells == "tetra10") & (across > longest), coarse_tetrahedra)
    if (linear := np.array([not ELEMENTS[cell].quadratic for cell in cells])).any():
        shares = _linear_error(body, body.cells_at(probe)[::2], cells, layers(mesh, line), coarse=coarse)
        text = "the elements are linear, so the stress may be far too low; use quadratic ones"
        for share in np.unique(shares[linear & (shares > 0)]).tolist():
            add_doubt(doubt, linear & (shares == share), CodedWarning("solid-linear", text, doubt=share))
    return name, doubt


def _linear_error(body: Body, cells: Ints, kinds: np.ndarray, deep: Floats, *, coarse: bool) -> Floats:
    """By how much a bent plate's stress may be higher than linear cells show (docs/validation/own-models.md).

    C3D8R, wedges and tetrahedra have one stress through their depth, so one layer shows no bending at all.
    """
    types = body.source.element_types
    bends = np.isin(cells, [*types.get("C3D8", []), *types.get("C3D8I", [])])
    enough = (deep > _LEAST_LINEAR_LAYERS - 0.5) & (not coarse)
    reduced = np.isin(cells, types.get("C3D8R", [])) / np.maximum(deep.round() - 1, 1)
    fine = np.where(kinds == "hexahedron", reduced.round(2), _LINEAR_ERROR)
    rough = np.where(bends, _COARSE_LINEAR_ERROR if coarse else _LINEAR_ERROR, math.inf)
    return np.where(enough, fine, rough)


def layers(mesh: Mesh, line: WeldLine) -> Floats:
    """How many cells as thick as that in front of each station would fill the plate."""
    return line.thickness / _sizes(locate(mesh, path_points(line, 0.01, 0.001)), line.normal)


def _sizes(probe: Probe, directions: Floats) -> Floats:
    """The greatest length of each station's cells. A tetrahedron's is its longest chord in that direction."""
    sizes, ways = probe.cell_size(directions[:, None]).ravel(), directions.repeat(probe.shape[1], axis=0)
    for block, (kind, cells) in enumerate(probe.mesh.cells.items()):
        if ELEMENTS[kind].family == "tetra":
            here = probe.blocks == block
            corners = probe.mesh.points[cells[probe.cells[here], :4]]
            rates = (ways[here, None] @ np.linalg.inv(corners[:, 1:] - corners[:, :1]))[:, 0]
            sizes[here] = 2 / (np.abs(rates).sum(axis=1) + np.abs(rates.sum(axis=1)))
    return sizes.reshape(probe.shape).max(axis=1)
