"""One level of a detail: meshed, solved for its unit loads, superposed, read and checked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version

import numpy as np

from femfatigue import plugins
from femfatigue.chain import verification as checks
from femfatigue.chain.mix import Mix
from femfatigue.chain.reading import focus, read_level, shown_factors
from femfatigue.chain.unit_stresses import UnitStresses
from femfatigue.detail import Detail
from femfatigue.errors import AnalysisError, InputError
from femfatigue.fe.arrays import Arrays, pack_mesh, unpack_mesh
from femfatigue.fe.boundary import build_model
from femfatigue.fe.elements import Floats
from femfatigue.fe.faster_solver import PardisoHint
from femfatigue.fe.geometry import check_jacobians
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Model, Solution, Solver, superpose
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import remembering
from femfatigue.fe.solve import Solved, start
from femfatigue.readings import Reading
from femfatigue.runtime.cache import Cache, digest, source_digest
from femfatigue.runtime.jobs import Jobs
from femfatigue.runtime.resources import memory_limit, memory_needed
from femfatigue.spec import suggest

Progress = Callable[[str], None]
_Key = tuple[str, ModelOptions]

_SLOWEST = 0.75
"""A mesh grows by at least this share of the factor by which it grew in the doubling before."""


class TooLargeError(InputError):
    """A model that would not fit into this machine's memory."""


@dataclass(frozen=True, eq=False)
class Level:
    """A solved level. ``units`` are for the unit loads, and all else is for the case's load."""

    name: str
    units: Mapping[str, Solution]
    solution: Solution
    readings: tuple[Reading, ...]
    checks: tuple[checks.Check, ...]
    files: Mapping[str, bytes]
    """What the solver left: its deck, results and log."""
    unit_stresses: tuple[UnitStresses, ...]
    """For each method and weld line, where there are several unit loads."""
    skipped: tuple[str, ...]
    """The keys of the stresses that cannot be read under this load."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """Solves the levels of one detail for the unit loads of a ``mix``."""

    detail: Detail
    mix: Mix
    solver: Solver
    cache: Cache | None
    threads: int
    progress: Progress
    jobs: Jobs = field(default_factory=Jobs)
    hint: PardisoHint | None = None
    _started: dict[_Key, tuple[Model, Callable[[], Solved]]] = field(default_factory=dict)

    def start(self, name: str, options: ModelOptions) -> None:
        """Set the solver to work on a level that needs no other, for :meth:`level` to take up later."""
        if (name, options) not in self._started and self.detail.is_whole(name, options):
            mesh = self.mesh(name, options, None)
            if "cut" not in mesh.node_sets:  # a subclass may have added cut faces
                self._started[name, options] = self._start(name, options, mesh, None)

    def _start(
        self, name: str, options: ModelOptions, mesh: Mesh, parent: Level | None
    ) -> tuple[Model, Callable[[], Solved]]:
        _check_welds(mesh, tuple(self.detail.weld_joints()))
        loads = {key: self.detail.unit_loads()[key] for key in self.mix.names}
        model = build_model(mesh, loads, parent.units if parent else None, options.material)
        # Only at notches: in front of a sharp toe, full integration spoils a hot-spot stress (Kugler).
        if options.notch_element == "C3D20" and any("notch" in line.resolutions for line in mesh.weld_lines):
            model = replace(model, reduced_integration=False)
        self.progress(f"Solving {name}: {len(mesh.points):,} nodes")
        return model, start(
            model,
            self.solver,
            self.cache,
            self.jobs,
            name=name,
            threads=self.threads,
            timeout_s=options.timeout_s,
            hint=self.hint,
        )

    def level(self, name: str, options: ModelOptions, parent: Level | None) -> Level:
        """Mesh, solve and read the level ``name``, which comes after ``parent``."""
        self.start(name, options)
        if (name, options) in self._started:
            model, wait = self._started.pop((name, options))
        else:
            worst = self._focus(parent, self.detail.follows(name).weld) if parent else None
            model, wait = self._start(name, options, self.mesh(name, options, worst), parent)
        mesh, solved = model.mesh, wait()
        units = solved.solutions

        self.progress(f"Reading {name}")
        found = read_level(name, units, self.mix)
        factors = shown_factors(self.mix, found.readings, found.unit_stresses)
        solution = superpose(units, factors)
        forces = np.sum([f * model.load_cases[key].forces for key, f in factors.items()], axis=0)
        made = [checks.balance(name, solution, forces)]
        if parent and "cut" in mesh.node_sets:
            made.append(checks.cut_faces(name, solution, superpose(parent.units, factors)))
        made += found.checks
        return Level(
            name,
            units,
            solution,
            found.readings,
            tuple(made),
            solved.files,
            found.unit_stresses,
            found.skipped,
        )

    def parent(self, name: str, solved: Sequence[Level]) -> Level | None:
        """Of the levels before ``name``, the one that it follows."""
        wanted = self.detail.follows(name).level
        found = [level for level in solved if wanted in (None, level.name)]
        if wanted and not found:
            raise AnalysisError(f"the level {name!r} follows {wanted!r}, which does not come before it")
        return found[-1] if found else None

    def levels(self, options: ModelOptions) -> list[Level]:
        """Every level. The last, which is mostly the largest, starts first if it can."""
        names, solved = self.detail.levels(options), list[Level]()
        for name in reversed(names) if self.jobs.width > 1 else ():
            self.start(name, options)
        with self._points_kept(options):
            for name in names:
                solved.append(self.level(name, options, self.parent(name, solved)))
        return solved

    @contextmanager
    def _points_kept(self, options: ModelOptions) -> Iterator[None]:
        """Finding the read-out points' cells is most of the work of reading, and depends on no load."""
        key = self._mesh_key("read-out points", options, None)
        known = self.cache.load(key) if self.cache and key else None
        with remembering(found := known or {}):
            yield
        if self.cache and key and known is None:
            self.cache.keep(key, found)

    def _focus(self, parent: Level, weld: str | None) -> Floats | None:
        if (parent, weld) not in self._foci:
            self._foci[parent, weld] = focus(parent.units, parent.readings, self.mix, self.detail, weld)
        return self._foci[parent, weld]

    @cached_property
    def _foci(self) -> dict[tuple[Level, str | None], Floats | None]:
        return {}

    def mesh(self, name: str, options: ModelOptions, focus: Floats | None) -> Mesh:
        """The valid mesh of a level; one that is too large for this machine is refused."""

        def build() -> Arrays:
            mesh = self.detail.mesh(name, options, focus)
            _check_size(name, len(mesh.points), options)
            check_jacobians(mesh, name)
            return pack_mesh(mesh)

        self.progress(f"Meshing {name}")
        mesh = unpack_mesh(self._cached(self._mesh_key(name, options, focus), build))
        _check_size(name, len(mesh.points), options)  # a run with more memory may have cached it
        return mesh

    def size_up(self, name: str, options: ModelOptions) -> None:
        """Refuse a level that is too large, from coarser meshes where its own might not even fit.

        The refinement doubles from mesh to mesh, and the last two tell how the number of nodes grows.
        """
        self.progress(f"Sizing up {name}")
        nodes: list[int] = []
        for doublings in range(int(math.log2(max(options.refinement, 1))), -1, -1):
            coarser = options.replace(refinement=options.refinement / 2**doublings)
            nodes.append(self._nodes(name, coarser))
            growth = nodes[-1] / nodes[-2] if len(nodes) > 1 else 1.0
            if memory_needed(int(nodes[-1] * max(_SLOWEST * growth, 1) ** doublings)) > memory_limit():
                _check_size(name, int(nodes[-1] * max(growth, 1) ** doublings), options)

    def _nodes(self, name: str, options: ModelOptions) -> int:
        def count() -> Arrays:
            return {"nodes": np.array(len(self.detail.mesh(name, options, None).points))}

        key = self._mesh_key(name, options, None)
        return int(self._cached(key and digest(key, "nodes"), count)["nodes"])

    def _cached(self, key: str | None, compute: Callable[[], Arrays]) -> Arrays:
        return self.cache.fetch(key, compute) if self.cache and key else compute()

    def _mesh_key(self, name: str, options: ModelOptions, focus: Floats | None) -> str | None:
        """None for a detail that a script defined: nothing tells what its mesh depends on."""
        kind = type(self.detail)
        if kind.type not in plugins.names("details") or plugins.load("details", kind.type) is not kind:
            return None
        shape = options.model_dump(exclude={"solver", "timeout_s"})
        return digest(self._code, kind.type, self.detail.model_dump(), shape, name, focus)

    @cached_property
    def _code(self) -> str:
        return digest(source_digest(self.detail), version("gmsh"))


def _check_welds(mesh: Mesh, welds: tuple[str, ...]) -> None:
    for line in mesh.weld_lines:
        if line.weld not in welds and (line.weld or len(welds) > 1):
            raise AnalysisError(
                f"the weld line {line.name!r} has weld = {line.weld!r}, which is none of the detail's; "
                + suggest(line.weld, welds)
            )


def _check_size(name: str, nodes: int, options: ModelOptions) -> None:
    needed, limit = memory_needed(nodes), memory_limit()
    if needed > limit:
        raise TooLargeError(
            f"model.quality = {options.quality!r}, model.refinement = {options.refinement:g}, "
            f"model.submodel_scale = {options.submodel_scale:g}: the {name} mesh has some "
            f"{round(nodes, -2):,} nodes and needs about {needed / 1e9:.1f} GB of memory, but this machine "
            f"has {limit / 1e9:.1f} GB; lower one of the three, or use a larger machine"
        )
