"""The actors in a plotter, and how each kind is drawn."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

from femfatigue.fe.elements import Floats

from .colours import STEEL, ColourScale, tints

_FADE = np.log([2.0, 12.0])
"""The edges of elements fade out between these widths in pixels, or they would hide the colours."""


class Stage:
    def __init__(self, plotter: pv.Plotter) -> None:
        self._plotter, self._renderer = plotter, plotter.renderer
        self._actors: list[pv.Actor] = []
        self._fading: list[pv.Actor] = []
        self._locators: list[vtkStaticCellLocator] = []
        self.surfaces: dict[Any, pv.PolyData] = {}
        """What a click can hit, by its actor."""
        plotter.renderer.AddObserver("StartEvent", lambda *_: self._fade())

    def clear(self) -> None:
        for actor in self._actors:
            self._renderer.RemoveActor(actor)
        self._actors, self._fading, self._locators, self.surfaces = [], [], [], {}

    def add(self, data: pv.PolyData, *, depth: float = 1.5, **style: Any) -> list[pv.Actor]:
        """Faces lie ``depth`` steps behind the lines on them, and so behind those of a lesser depth."""
        if not data.n_cells:
            return []
        style = {"ambient": 0.58, "diffuse": 0.5, "lighting": not data.n_lines} | style
        actor = self._plotter.add_mesh(data, show_scalar_bar=False, reset_camera=False, render=False, **style)
        actor.mapper.SetResolveCoincidentTopologyToPolygonOffset()
        actor.mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(depth, depth)
        self._actors.append(actor)
        return [actor]

    def paint(self, data: pv.PolyData, scale: ColourScale | None, *, bead: float) -> None:
        """Add faces, beams or beads in the colours of their array ``value``, or else of ``plate``."""
        style: dict[str, Any] = {"color": STEEL}
        if scale and "value" in data.point_data:
            data.point_data["colour"] = scale.shares(data["value"])
            table = pv.LookupTable(values=scale.colours, scalar_range=(0, 1), nan_color=STEEL)
            style = {"scalars": "colour", "cmap": table}
        elif "plate" in data.point_data:
            data.point_data["colour"] = tints(data["plate"])
            style = {"scalars": "colour", "rgb": True}
        if data.n_verts:
            style |= {"point_size": bead, "render_points_as_spheres": True}
        self.surfaces |= dict.fromkeys(self.add(data, line_width=4, **style), data)
        if data.GetNumberOfPolys():
            self._locators.append(vtkStaticCellLocator())
            self._locators[-1].SetDataSet(data)

    def edges(self, data: pv.PolyData, colour: str, opacity: float) -> None:
        """Add the edges of elements, whose array ``width`` says how narrow each one's element is."""
        if data.n_cells:
            data.point_data["width"] = np.log(data["width"] + 1e-30)
            table = pv.LookupTable(values=np.tile(pv.Color(colour).int_rgba, (16, 1)))
            table.values[:, 3] = np.linspace(0, 255 * opacity, 16)
            (actor,) = self.add(data, scalars="width", interpolate_before_map=False)
            actor.mapper.SetLookupTable(table)
            self._fading.append(actor)

    def hides(self, point: Floats, eye: Floats | None = None, gap: float | None = None) -> bool:
        """Whether the model stands between a point and the eye, further off than ``gap`` or two pixels."""
        camera = self._renderer.camera
        eye = -np.array(camera.direction) if eye is None else eye
        reach = 2 * sum(locator.GetDataSet().GetLength() for locator in self._locators)
        ends = [list(point + distance * eye) for distance in (gap or 2 * self._pixel(), reach)]
        for locator in self._locators:
            locator.BuildLocator()  # does nothing the second time
            unused: Any = reference(0.0), [0.0] * 3, [0.0] * 3, reference(0)
            if locator.IntersectWithLine(ends[0], ends[1], 0.0, *unused):
                return True
        return False

    def _pixel(self) -> float:
        renderer = self._renderer
        return float(2 * renderer.GetActiveCamera().GetParallelScale() / renderer.GetSize()[1])

    def _fade(self) -> None:
        for actor in self._fading:
            actor.mapper.SetScalarRange(*(_FADE + np.log(self._pixel())))
