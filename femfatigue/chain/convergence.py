"""Enlarging the submodels and refining each level until its stresses settle, and the error that is left."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.chain.figures import Convergence, Step
from femfatigue.chain.levels import Analysis, Level, TooLargeError
from femfatigue.chain.verification import Check
from femfatigue.errors import AnalysisError
from femfatigue.fatigue.options import OTHER_STRESSES
from femfatigue.fe.options import MOST_REFINEMENT, SUBMODEL_SCALES, ModelOptions
from femfatigue.readings import peaks

RATIO = 2**0.5
"""By how much each step divides the element sizes."""

_ORDER = 2
"""The stress in quadratic elements converges with the square of their size."""

_SAFETY = {2: 3.0, 3: 1.25}
"""Roache's (1994, 1997) factors for a grid convergence index from two meshes, and from three or more."""

LEAST_ERROR = 0.001
"""Meshes of one size differ by about this share, so no closer agreement counts."""

_MOST_STEPS = 6
_TOO_SMALL = "the submodels are too small, and larger ones did not settle it:"

Errors = dict[str, dict[str, float]]
"""By level, and by the key of a stress."""


def estimate_error(values: Sequence[float], ratio: float = RATIO) -> float:
    """The relative error of the last of two or more values, each from elements ``ratio`` times smaller.

    It is the grid convergence index of the last step. Two meshes can agree by chance, so that step is
    never taken as less than the closest of the coarser meshes predicts for it at one order more.

    >>> round(estimate_error([102, 101]), 3), round(estimate_error([104, 102, 101]), 3)
    (0.03, 0.012)
    """
    gain, fastest = ratio**_ORDER, ratio ** (_ORDER + 1)
    *coarser, before, last = values
    change = max(abs(last - before), min((abs(before - value) for value in coarser), default=0) / fastest)
    safety = _SAFETY[min(len(values), 3)]
    return max(float(safety * change / (gain - 1) / max(abs(last), 1e-300)), LEAST_ERROR)


def study(analysis: Analysis, options: ModelOptions, tolerance: float) -> tuple[list[Level], Convergence]:
    """The finest levels that were needed, and the error of each stress on the level that governs it."""
    work = _Study(analysis, tolerance, options.refinement)
    coarse = options.replace(refinement=max(options.refinement / RATIO, 0.5))
    names, levels = analysis.detail.levels(options), list[Level]()
    if analysis.jobs.width > 1 and options.submodel_scale >= 1:
        analysis.start(names[-1], _refined(coarse, 1))
    coarse = work.enlarge(coarse)
    if analysis.jobs.width > 1 and len(names) > 1:
        with contextlib.suppress(TooLargeError):  # it is met again in its turn
            work.look_ahead(names[-1], coarse)
    for name in names:
        levels.append(work.refine(name, coarse, analysis.parent(name, levels)))
    governing = [
        (key, one.level) for key, one in peaks(r for level in levels for r in level.readings).items()
    ]
    return levels, Convergence(
        tolerance=tolerance,
        error={key: work.errors[name].get(key) for key, name in governing},
        steps=tuple(work.steps),
        submodel_scale=coarse.submodel_scale if work.by_size else None,
        submodel_error={
            key: work.by_size[name].get(key, 0) for key, name in governing if name in work.by_size
        },
    )


@dataclass
class _Study:
    analysis: Analysis
    tolerance: float
    least_refinement: float
    steps: list[Step] = field(default_factory=list)
    by_size: Errors = field(default_factory=dict)
    errors: Errors = field(default_factory=dict)
    solved: dict[tuple[str, ModelOptions, Level | None], Level] = field(default_factory=dict)

    def level(self, name: str, options: ModelOptions, parent: Level | None) -> Level:
        """A level that several parts of the study may need, and that is solved only once."""
        key = name, options, None if self.analysis.detail.is_whole(name, options) else parent
        if key not in self.solved:
            self.solved[key] = self.analysis.level(name, options, parent)
        return self.solved[key]

    def enlarge(self, options: ModelOptions) -> ModelOptions:
        """Double the submodels until their error is within half the tolerance, or falls no further."""
        levels, chosen, least = self._chain(options), options, math.inf
        while submodels := {level.name for level in levels if "cut" in level.solution.mesh.node_sets}:
            larger, others = _scaled(options, 2), None
            if larger.submodel_scale == 2 * options.submodel_scale:
                with contextlib.suppress(AnalysisError, TooLargeError):  # it may stand out of its parent
                    others = self._chain(larger, levels)
            pairs = zip(levels, others or self._chain(_scaled(options, 0.5), levels), strict=True)
            errors = {one.name: _size_errors(one, other) for one, other in pairs if one.name in submodels}
            worst = max((error for own in errors.values() for error in own.values()), default=0)
            if worst < least or options.submodel_scale <= 1:
                chosen, self.by_size = options, errors
            if not others or worst <= self.tolerance / 2 or chosen is not options:
                return chosen
            options, levels, least = larger, others, worst
        self.by_size = {}
        return options

    def _chain(self, options: ModelOptions, earlier: Sequence[Level] = ()) -> list[Level]:
        """Every level; one that was whole in the ``earlier`` chain and is so still is taken from there."""
        levels: list[Level] = []
        whole = {one.name: one for one in earlier if "cut" not in one.solution.mesh.node_sets}
        for name in self.analysis.detail.levels(options):
            if name in whole and self.analysis.detail.is_whole(name, options):
                levels.append(whole[name])
            else:
                levels.append(self.level(name, options, self.analysis.parent(name, levels)))
        return levels

    def look_ahead(self, name: str, coarse: ModelOptions) -> None:
        """If a level needs no other and two meshes do not settle it, solve its third beside other levels."""
        first, options = self.solved.get((name, coarse, None)), _refined(coarse, 1)
        if first and "cut" not in first.solution.mesh.node_sets and options.refinement < MOST_REFINEMENT:
            second = self.level(name, options, None)
            by_mesh = self._mesh_errors([_stresses(first), _stresses(second)], options)
            if not _same_mesh(first, second) and not self._settled(name, by_mesh, options):
                self.analysis.start(name, _refined(coarse, 2))

    def _mesh_errors(self, series: Sequence[dict[str, float]], options: ModelOptions) -> dict[str, float]:
        least = self.analysis.detail.measured_errors(options)
        return {
            key: max(estimate_error([one[key] for one in series if key in one]), least.get(key, 0))
            for key in series[-1]
        }

    def _settled(self, name: str, by_mesh: dict[str, float], options: ModelOptions) -> bool:
        """The submodel's error counts up to half the tolerance: where it uses up all, no mesh would do."""
        by_size = self.by_size.get(name, {})
        used = (error + min(by_size.get(key, 0), self.tolerance / 2) for key, error in by_mesh.items())
        return max(used, default=0) <= self.tolerance and options.refinement >= self.least_refinement

    def refine(self, name: str, coarse: ModelOptions, parent: Level | None) -> Level:
        """The finest mesh of a level that was needed, with a check of the whole error of each stress.

        The first step is ``coarse`` and the second is what the case asks for. A level whose mesh a rule
        prescribes does not change with refinement; its stresses have no error of this kind.
        """
        level, options, series = self.level(name, coarse, parent), coarse, list[dict[str, float]]()
        by_mesh, by_size = dict[str, float](), self.by_size.get(name, {})
        remedy = "the study's finest mesh was reached: raise model.quality, or"
        while True:
            series.append(stress := _stresses(level))
            nodes = len(level.solution.mesh.points)
            self.steps.append(Step(level=name, refinement=options.refinement, nodes=nodes, stress=stress))
            if len(series) > 1:
                by_mesh = self._mesh_errors(series, options)
                if self._settled(name, by_mesh, options):
                    break
            if len(series) == _MOST_STEPS or options.refinement == MOST_REFINEMENT:
                break
            try:
                finer = self.level(name, _refined(coarse, len(series)), parent)
            except TooLargeError:
                if len(series) == 1:
                    raise
                remedy = "a finer mesh would not fit into this machine's memory:"
                break
            if len(series) == 1 and _same_mesh(level, finer):
                break
            level, options = finer, _refined(coarse, len(series))
        if max(by_size.values(), default=0) > self.tolerance / 2:  # it may be the coarse meshes' scatter
            smaller = self.analysis.level(name, _scaled(options, 0.5), parent)
            self.by_size[name] = by_size = _size_errors(level, smaller)
        self.errors[name] = {key: by_mesh.get(key, 0) + by_size.get(key, 0) for key in by_mesh | by_size}
        made = [
            Check(
                kind="convergence",
                level=name,
                name=f"the estimated error of {key}",
                value=error,
                limit=self.tolerance,
                passed=error <= self.tolerance,
                remedy=(remedy if by_mesh.get(key, 0) > self.tolerance / 2 else _TOO_SMALL)
                + " allow for that error",
                stress=key,
            )
            for key, error in self.errors[name].items()
        ]
        return replace(level, checks=(*level.checks, *made)) if made else level


def _refined(coarse: ModelOptions, steps: int) -> ModelOptions:
    return coarse.replace(refinement=min(round(coarse.refinement * RATIO**steps, 9), MOST_REFINEMENT))


def _scaled(options: ModelOptions, factor: float) -> ModelOptions:
    return options.replace(submodel_scale=float(np.clip(factor * options.submodel_scale, *SUBMODEL_SCALES)))


def _stresses(level: Level) -> dict[str, float]:
    """A throat's means start at a singular root, and a single component may be next to nothing."""
    return {key: one.value for key, one in peaks(level.readings).items() if key not in OTHER_STRESSES}


def _same_mesh(one: Level, other: Level) -> bool:
    return np.array_equal(one.solution.mesh.points, other.solution.mesh.points)


def _size_errors(level: Level, other: Level) -> dict[str, float]:
    """From the same level at another size; of one that hardly changes its size, from its cut faces.

    A submodel's error falls at least as fast as its size grows, and is taken as twice the change or more.
    """
    own, theirs = _stresses(level), _stresses(other)
    size, changed = (np.linalg.norm(np.ptp(one.solution.mesh.points, axis=0)) for one in (level, other))
    if abs(changed - size) < 0.1 * changed:
        return dict.fromkeys(own, 2 * max(one.value for one in level.checks if one.kind == "cut_faces"))
    factor = max(float(changed / (changed - size)), 2)
    return {key: factor * abs(theirs.get(key, 0) - value) / max(value, 1e-300) for key, value in own.items()}
