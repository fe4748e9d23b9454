"""From a crack case to its result."""

from __future__ import annotations

import dataclasses
import math
import os
import pathlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from femfatigue.casefiles.reading import beside, read_toml, with_changes
from femfatigue.cracks.case import CrackCase
from femfatigue.cracks.modelled import at_root, at_toes, solved_detail
from femfatigue.cracks.one_crack import grown
from femfatigue.cracks.result import CrackResult
from femfatigue.cracks.start import required
from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.record import refuse_hot_spot
from femfatigue.runtime.inputs import recording

if TYPE_CHECKING:
    from femfatigue.chain.result import Result


def grow_crack(
    case: CrackCase | str | os.PathLike[str],
    changes: Mapping[str, Any] | None = None,
    *,
    detail: Result | None = None,
    progress: Callable[[str], None] | None = None,
) -> CrackResult:
    """The life of a crack, from a case or its file; ``changes`` sets values by dotted key.

    ``detail`` is a solved detail at whose toe the crack lies, in place of the key ``crack.detail``.
    ``progress`` is told each stage if that key names a case that must be solved first.

    >>> crack = dict(thickness=12, half_width=60, attachment_length=18, depth=1)
    >>> round(grow_crack(CrackCase(crack=crack, load=dict(nominal_stress=50))).cycles, -4)
    2320000.0
    """
    if isinstance(case, CrackCase):
        if changes:
            case = CrackCase.parse(with_changes(case.model_dump(exclude_unset=True), changes))
        return _assess(case, pathlib.Path(), detail, progress)
    parsed = CrackCase.parse(read_toml(case, changes, kind="crack"), source=str(case))
    try:
        return _assess(parsed, pathlib.Path(case).parent, detail, progress)
    except InputError as error:
        if str(error).startswith(tuple(f"{table}." for table in CrackCase.model_fields)):
            raise InputError(f"{case}: {error}") from None
        raise


def _assess(
    case: CrackCase, folder: pathlib.Path, detail: Result | None, progress: Callable[[str], None] | None
) -> CrackResult:
    with recording() as read:
        loading, crack = case.load.read(folder), case.crack
    tables = read.tables
    if detail is not None or crack.detail:
        refuse_hot_spot(loading.reading_warnings)
    if detail is None and crack.detail:
        detail = solved_detail(beside(folder, crack.detail), progress)
    if detail is not None and case.load.traffic:
        loading = case.load.read(folder, detail.case.detail)
    if detail is None:
        profile = None
        with recording() as read:
            if crack.profile:
                profile = crack.profile.per_unit_stress(folder, required(crack, "thickness"))
        result = grown(case, loading, read.warnings, profile)
        return dataclasses.replace(result, tables_read=tables + read.tables)
    root, cracks = at_root(case, detail), {}
    for toe in () if root and crack.shape == "root" else at_toes(case, detail, root_grown=bool(root)):
        cracks[toe.name] = grown(
            toe.case, loading, toe.warnings, toe.profile, toe.notch_radius, not toe.root_governs
        )
    if root:
        cracks["root"] = grown(root[0], loading, root[1])
    return dataclasses.replace(_governing(cracks), tables_read=tables)


def _governing(cracks: Mapping[str, CrackResult]) -> CrackResult:
    """The crack with the shortest life, with the least reserve factor and interval of all."""
    place, *others = sorted(cracks, key=lambda name: _or_infinite(cracks[name].cycles))
    first = cracks[place]
    if not others:
        return first
    text, kept = f"The crack from the {place} governs", list[str]()
    reserve = min(
        (one.reserve_factor for one in cracks.values() if one.reserve_factor is not None), default=None
    )
    for name in others:
        other = cracks[name]
        text += f"; that from the {name} "
        text += "never ends the life" if other.cycles is None else f"takes {other.cycles:.4g} cycles"
        text += "" if other.years is None else f", {other.years:.3g} years"
        # What is in doubt about another crack counts against that one's own margin.
        share = (
            reserve / other.reserve_factor if reserve and other.reserve_factor and reserve < math.inf else 1.0
        )
        for warning in map(CodedWarning.of, other.warnings):
            if warning not in first.warnings and warning.severity == "unsafe":
                doubt = warning.doubt and (
                    math.inf if warning.doubt == math.inf else max((1 + warning.doubt) * share - 1, 0)
                )
                kept.append(warning.reworded(warning.text, doubt).at(f"At the {name}"))
    if place == "root" and cracks[others[0]].case.scatter:
        text += ". [scatter] is left out, since it does not hold for a root"
    inspections = [one.inspection for one in cracks.values() if one.inspection and first.inspection]
    return dataclasses.replace(
        first,
        warnings=(CodedWarning("governing-crack", text, "note"), *first.warnings, *kept),
        inspection=min(inspections, key=lambda one: _or_infinite(one.interval_cycles), default=None),
        reserve_factor=reserve,
    )


def _or_infinite(cycles: float | None) -> float:
    return math.inf if cycles is None else cycles
