"""From a seams case to its result."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from femfatigue import plugins
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.verdict import joint_doubt, judge
from femfatigue.loading.plausible import STRESS_RANGE
from femfatigue.loading.states import LoadStates
from femfatigue.seams import coverage
from femfatigue.seams.case import SeamCase
from femfatigue.seams.checking import check_points
from femfatigue.seams.comparison import CodeComparison
from femfatigue.seams.material import warnings_of_materials
from femfatigue.seams.points import Points
from femfatigue.seams.result import SeamResult
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.points import shell_points, shell_seams
from femfatigue.seams.solids.points import solid_points
from femfatigue.seams.typed import typed_points
from femfatigue.seams.units import UnitLoads
from femfatigue.seams.unmatched import unmatched_shells
from femfatigue.spec import choice

_OF_COUNTS = ("few-cycles", "few-cycles-in-group")


def assess_seams(
    case: SeamCase | str | os.PathLike[str],
    changes: Mapping[str, Any] | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> SeamResult:
    """Assess every seam of a case, or of a case file; ``changes`` sets values by dotted key.

    ``progress`` is told if submodels must be solved.
    """
    if isinstance(case, SeamCase):
        case = case.changed(changes) if changes else case
        return _read(case, progress)(case)
    parsed = SeamCase.read(case, changes)
    try:
        return _read(parsed, progress)(parsed)
    except InputError as error:
        raise InputError(f"{os.fspath(case)}: {error}") from None


def compare_codes(
    case: SeamCase, codes: Sequence[str], *, progress: Callable[[str], None] | None = None
) -> CodeComparison:
    """The case by each of some codes, in place of its own. The model is read once."""
    cases, results, refused = {}, {}, {}
    names = [choice(code, plugins.names("codes")) for code in codes]
    for code in dict.fromkeys(names):
        plugins.load("codes", code, key="--codes")
        try:
            cases[code] = case.changed({"fatigue.code": code})
        except InputError as error:
            refused[code] = str(error)
    if cases:
        assess = _read(max(cases.values(), key=lambda one: one.fatigue.design_code.gives_lives), progress)
    for code, changed in cases.items():
        try:
            results[code] = assess(changed)
        except InputError as error:
            refused[code] = str(error)
    if not results:
        raise InputError(
            "\n".join(f"{code}: {why}" for code, why in refused.items()) or "--codes names no code"
        )
    return CodeComparison(case, results, refused)


def _read(case: SeamCase, progress: Callable[[str], None] | None) -> Callable[[SeamCase], SeamResult]:
    """Reads the loads and the points, and gives the function that judges them by a case's code."""
    names = tuple(case.load.units or case.point[0].stress)
    counted = case.fatigue.design_code.gives_lives
    loading = case.load.loading(names, counted=counted)
    ranges = np.ptp(loading.factors, axis=0).tolist()
    units = UnitLoads.open(case.model, case.load.units, ranges) if case.model else UnitLoads(names)
    if case.submodel and progress:
        progress(f"Solving each submodel for {', '.join(names)}")
    seams = shell_seams(case.shells, case.seam, units)
    shell = shell_points(seams, case.shells, case.seam, units) if seams else None
    solid, unread = solid_points(case.toe, case.submodel, units, loading, progress)
    typed = typed_points(case.point, units.names) if case.point else None
    parts = [points for points in (shell, solid, typed) if points]
    if not parts and (unread or case.toe):
        raise InputError(unread[0] if unread else "[[toe]]: the solids have no hollow edge to check as a toe")
    if not parts and seams and (missed := next(unmatched_shells(seams), None)):
        raise InputError(f"there is no seam to check. {missed.place}: {missed.reason}")
    if not parts:
        raise InputError(
            "there is no seam to check. Seams are found where shells share nodes and meet at an angle or "
            "change their thickness; name any other by its nodes, as [[seam]] with node_set, and search "
            "solids with [[toe]] find = true. Shells need their .inp as model.deck, since an .frd holds "
            "them as solids"
        )
    points = Points.joined(parts)
    peak = (np.abs(points.stress).max(axis=(0, 2)) * np.abs(loading.factors).max(axis=0)).max()
    if not peak < 100 * STRESS_RANGE.high:
        raise InputError(
            f"the stress reaches {peak:.3g}, so it is not in MPa; give model.length_unit and "
            "model.force_unit, and check that the factors multiply the unit loads and are not the loads "
            "themselves"
        )
    return partial(
        _judged, loading=loading, units=units, seams=seams, solid=solid, points=points, unread=unread
    )


def _judged(
    case: SeamCase,
    *,
    loading: LoadStates,
    units: UnitLoads,
    seams: Seams | None,
    solid: Points | None,
    points: Points,
    unread: list[str],
) -> SeamResult:
    names, counted = units.names, case.fatigue.design_code.gives_lives
    checked = check_points(points, loading, case.fatigue)
    columns = checked.columns
    warnings = [w for w in loading.warnings if counted or CodedWarning.of(w).code not in _OF_COUNTS]
    warnings += [*units.warnings, *points.warnings, *unread, *checked.warnings]
    warnings += _load_warnings(names, loading, points) + _result_warnings(case, columns)
    if units.model:
        own = np.array([one.is_all_typed for one in points.classes])[points.class_index]
        by_default = points.element[~own | (points.site == "root")]
        warnings += warnings_of_materials(units.model, by_default, case.fatigue)
    doubted, unchecked = coverage.doubted_points(columns, joint_doubt(warnings, case.exclude))

    def on_trial(more: Points) -> coverage.Columns:
        return check_points(more, loading, case.fatigue).columns

    unchecked += coverage.missed_joints(case, units, seams, solid, on_trial)
    unchecked += coverage.unsearched_solids(case, units, loading, on_trial)
    unchecked += coverage.hinged_joints(case, units, seams, columns, on_trial)
    unchecked += coverage.eccentric_fillets(points, columns, on_trial)
    least = float(columns["reserve_factor"].min())
    judgement = judge(least, [*warnings, *doubted], unchecked, case.exclude, coverage.skipped(case))
    stations = columns.pop("station")
    return SeamResult(case, loading, names, columns, stations, (), units.model, checked, judgement)


def _load_warnings(names: tuple[str, ...], loading: LoadStates, points: Points) -> list[str]:
    found: list[str] = []
    for column, name in enumerate(names):
        if not loading.factors[:, column].any():
            found.append(
                CodedWarning("unit-load-unused", f"The unit load {name!r} has the factor 0 everywhere.")
            )
        elif not points.stress[:, column].any():
            text = f"The unit load {name!r} causes no stress at any point; check its step."
            found.append(CodedWarning("unit-load-no-stress", text))
    return found


def _result_warnings(case: SeamCase, columns: Mapping[str, Any]) -> list[str]:
    options, found = case.fatigue, list[str]()
    if options.residual_stress != "high" and options.design_code.gives_lives:
        text = f"With residual_stress = {options.residual_stress!r}, the load states must include dead load."
        found.append(CodedWarning("mean-stress-credit", text, "note"))
    if (largest := columns["max_range"].max()) < 0.1:
        text = f"No range exceeds {largest:.2g} MPa; check the units and the factors."
        found.append(CodedWarning("no-stress", text, doubt=math.inf))
    return found
