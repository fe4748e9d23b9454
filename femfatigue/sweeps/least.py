"""The search over several keys for the variant that passes with the least steel, weld metal or other cost."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from femfatigue.casefiles.arithmetic import Formula
from femfatigue.casefiles.reading import with_changes
from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.sweeps.base import Base

Cost = tuple[float, ...]
"""What is minimised, followed by what settles a tie."""

MOST_TRIALS = 200
_HOPE = 0.4
"""By which share of the margins' spread over a range the interpolation may fall short, as it does on the
ridge where toe and root take turns."""
_LOOKS = 4  # at the most promising variants, while none passes


def cost_of(base: Base, minimise: str) -> Callable[[Mapping[str, Any]], Cost]:
    """The cost of a variant by its parameters, in mm³ unless it is a formula; it refuses clashing ones."""
    formula = None if minimise in ("steel", "weld") else Formula("minimise", minimise)
    try:
        base.keys.check(dict.fromkeys(map(base.keys.key, formula.names if formula else ())))
    except InputError as error:
        raise InputError(f'minimise: give "steel", "weld" or a formula of keys; {error}') from None
    kind = base.keys.detail
    if not (formula or kind):
        raise InputError(f"minimise = {minimise!r}: this case has no [detail]; give a formula of its keys")

    def cost(parameters: Mapping[str, Any]) -> Cost:
        changes, volumes = base.changes_of(parameters), dict[str, float]()
        if kind:
            own = {key: value for key, value in changes.items() if key.startswith("detail.")}
            table = with_changes({"detail": base.tables["detail"]}, own)["detail"]
            table.pop("type")
            detail = kind.parse(kind.anchored(table, base.folder), table="detail")
            volumes = {} if formula else asdict(detail.volumes())
        first = base.keys.value_of(formula, changes) if formula else volumes.pop(minimise)
        return tuple(float(f"{value:.10g}") for value in (first, *volumes.values()))

    return cost


def least(places: Ints, margins_at: Callable[[Sequence[int]], Sequence[float]]) -> tuple[int | None, bool]:
    """The first of the ``places`` ``(n, keys)`` on a lattice that is found to pass, and if that is sure.

    They are in the order of their cost. ``margins_at`` solves some by their index; a pass is 0 or more.
    An interpolation through the margins so far only chooses what to solve next. It is sure once no cheaper
    place promises a pass, and each cheaper neighbour has been solved.
    """
    points = (places - places.min(axis=0)) / np.maximum(np.ptp(places, axis=0), 1)
    margins = np.full(len(places), np.nan)

    def solve(some: Sequence[int]) -> None:
        if new := [at for at in dict.fromkeys(some) if np.isnan(margins[at])]:
            margins[new] = np.clip(margins_at(new), -3, 3)

    corners = [*itertools.product((0, 1), repeat=places.shape[1]), (0.5,) * places.shape[1]]
    solve([int(np.linalg.norm(points - corner, axis=1).argmin()) for corner in corners])
    for _ in range(_LOOKS * places.shape[1]):
        if (margins >= 0).any() or not np.isnan(margins).any():
            break
        solve([int(np.where(np.isnan(margins), _predicted(points, margins), -np.inf).argmax())])
    if not (margins >= 0).any():
        return None, not np.isnan(margins).any()
    while True:
        best = int((margins >= 0).argmax())
        left = np.flatnonzero(np.isnan(margins[:best]))
        predicted = _predicted(points, margins)[left]
        hoped = predicted + _HOPE * np.ptp(margins[known := ~np.isnan(margins)]) * _distances(
            points[left], points[known]
        )
        wanted = left[np.abs(places[left] - places[best]).max(axis=1, initial=0) <= 1].tolist()
        if (hoped > 0).any():
            wanted = [left[(predicted > 0).argmax() if (predicted > 0).any() else hoped.argmax()]]
        if not wanted or np.isfinite(margins).sum() >= MOST_TRIALS:
            return best, not wanted
        solve(wanted)


def _distances(points: Floats, known: Floats) -> Floats:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(known).query(points)[0])


def _predicted(points: Floats, margins: Floats) -> Floats:
    from scipy.interpolate import RBFInterpolator

    known, spread = ~np.isnan(margins), np.ptp(points, axis=0) > 0
    if not spread.any():
        return margins
    given = points[known][:, spread]
    # A plane through the trials needs them to span the space.
    spans = np.linalg.matrix_rank(given - given[0]) == spread.sum()
    shape = {"kernel": "thin_plate_spline", "degree": 1} if spans else {"kernel": "linear", "degree": 0}
    return np.asarray(RBFInterpolator(given, margins[known], **shape)(points[:, spread]))


def margin_of(reserve_factor: float | None, passes: bool) -> float:
    """The logarithm of a reserve factor, below 0 unless it is a pass. It is smoother than a life."""
    margin = math.inf if reserve_factor is None else math.log(max(reserve_factor, 1e-9))
    return max(margin, 0.0) if passes else min(margin, -1e-9) if margin < 0 else -0.05
