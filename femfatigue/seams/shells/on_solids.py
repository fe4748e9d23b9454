"""A rough stress on the solid that a shell stands on, by which to tell whether its toe needs a check."""

from __future__ import annotations

import numpy as np

from femfatigue.fe.geometry import unit
from femfatigue.fe.probe import locate
from femfatigue.fe.tensors import rotate
from femfatigue.seams.classes import SeamClass
from femfatigue.seams.points import Points
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.solids.body import Body
from femfatigue.seams.units import UnitLoads

ROUGH = 0.5
"""By how much the stress at such a toe may be higher than it is read here (docs/validation/seams.md)."""


def points_on_solids(seams: Seams, units: UnitLoads) -> Points | None:
    """The solid's stress one thickness of the shell beside the seam and past its ends, if it gets so far."""
    surface, model = seams.surface, seams.surface.model
    partner = seams.partner[seams.edges]
    is_solid = np.array([section.kind == "solid" for section in model.sections])
    if not len(rows := np.flatnonzero((partner >= 0) & is_solid[partner]).repeat(2)):
        return None
    sides = surface.legs[seams.edges[rows], 0]
    (place, up, normal), t = surface.frame(sides), surface.thickness[sides // 4]
    tips, last = surface.points[surface.ends[sides, np.arange(len(rows)) % 2]], seams.at_end[rows]
    place, across = (
        np.vstack([place, tips[last]]),
        np.vstack([normal * np.resize([1, -1], len(rows))[:, None], unit(tips - place)[last]]),
    )
    again = np.r_[np.arange(len(rows)), np.flatnonzero(last)]
    rows, up, t = rows[again], up[again], t[again]
    body = Body.of(model).within(place.min(axis=0) - 2 * t.max(), place.max(axis=0) + 2 * t.max())
    ahead = place + t[:, None] * across
    on_it = locate(body.mesh, ahead).distance <= locate(body.mesh, place).distance + t / 10
    if not on_it.any():  # the solid is the same plate, carried on
        return None
    probe, axes = locate(body.mesh, ahead), np.stack([across, unit(np.cross(up, across)), up], axis=1)
    stress = [
        rotate(probe.nodal(m.frames[i].stress()[body.nodes]), axes)[:, [0, 1, 3]] for m, i in units.frames
    ]
    found = Points.of(
        np.stack(stress, axis=1), [SeamClass()], seam=seams.name[rows], thickness=t, position=ahead
    )
    return found.take(np.flatnonzero(on_it))
