"""Check points: all that the assessment knows of a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femfatigue.errors import USUAL_DOUBT, CodedWarning
from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.classes import SeamClass

Labels = NDArray[np.object_]

_PER_LENGTH = 0.35  # covers what coarse meshes lack at the ends of welds (docs/validation/seams.md)


@dataclass(frozen=True, eq=False, kw_only=True)
class Points:
    """One row for each check point. Build it with :meth:`of`, which fills in what a source does not know."""

    stress: Floats
    """``(n, unit loads, 3)``: across the seam, along it, and shear."""
    local: Floats
    """``(n, unit loads)``: what is set against ``fat``. It is the stress across, or else a notch stress."""
    bending: Floats
    """``(n, unit loads)``: the part of the stress across that is bending; 0 where that is not known."""
    eccentric: Floats
    """``(n, unit loads)``: what a single fillet's distance from its plate's middle may add to that stress."""
    thickness: Floats
    classes: tuple[SeamClass, ...]
    class_index: Ints
    spot: Ints
    """Rows with the same number are candidates, such as places around one notch; the worst is kept."""
    seam: Labels
    plate: Labels
    face: Labels
    """What the face looks into: ``inner`` (a corner), ``flat`` or ``outer``."""
    side: Labels
    """``top`` or ``bottom``, by the shell's normal."""
    site: Labels
    """``toe``, ``end`` (the toe round the end of a seam) or ``root``."""
    weld: Labels
    """The weld that the point's stress or category rests on, in words; empty if none was assumed."""
    element: Ints
    """The number of the element in the model's file; 0 if there is none."""
    position: Floats
    """``(n, 3)``; NaN where it is not known."""
    station: Floats
    """``(n, 3)``: a place that the points round one joint share, where they are drawn; else ``position``."""
    across: Floats
    """``(n, 3)`` unit vectors in the plate, away from the seam."""
    normal: Floats
    """``(n, 3)`` unit vectors out of the face."""
    length: Floats
    """How much of the seam a point stands for."""
    doubt: Labels
    """Why a point's stress is less sure than the others, as a ``CodedWarning``; empty for most."""
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.stress)

    @classmethod
    def of(
        cls, stress: Floats, classes: Sequence[SeamClass], warnings: Sequence[str] = (), **columns: Any
    ) -> Points:
        """Points from their stresses and further columns, each an array or one value for all."""
        n = len(stress)
        usual: dict[str, Any] = {
            "local": stress[..., 0],
            "bending": 0.0,
            "eccentric": 0.0,
            "class_index": 0,
            "spot": np.arange(n),
            "element": 0,
            "length": 0.0,
        }
        usual |= dict.fromkeys(_VECTORS, np.nan) | dict.fromkeys(_LABELS, "") | {"site": "toe"}
        usual["station"] = columns.get("position", np.nan)
        filled: dict[str, Any] = {}
        for name, value in (usual | columns).items():
            shape = (n, 3) if name in _VECTORS else stress.shape[:2] if name in _BY_LOAD else (n,)
            filled[name] = np.broadcast_to(np.asarray(value, object if name in _LABELS else None), shape)
        return cls(stress=stress, classes=tuple(classes), warnings=tuple(warnings), **filled)

    def columns(self) -> dict[str, Any]:
        """The arrays by name."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def take(self, rows: Ints) -> Points:
        """Some of the rows, which may repeat."""
        taken = {name: column[rows] for name, column in self.columns().items()}
        return Points(classes=self.classes, warnings=self.warnings, **taken)

    @staticmethod
    def joined(parts: Sequence[Points]) -> Points:
        """The rows of one or more parts in turn."""
        if len(parts) == 1:
            return parts[0]
        tables, classes, spots = [part.columns() for part in parts], 0, 0
        for part, table in zip(parts, tables, strict=True):
            table["class_index"], table["spot"] = part.class_index + classes, part.spot + spots
            classes, spots = classes + len(part.classes), spots + part.spot.max(initial=-1) + 1
        joined: dict[str, Any] = {name: np.concatenate([t[name] for t in tables]) for name in tables[0]}
        return Points(
            classes=tuple(c for part in parts for c in part.classes),
            warnings=tuple(dict.fromkeys(w for part in parts for w in part.warnings)),
            **joined,
        )


def add_doubt(doubts: Labels, where: Any, warning: CodedWarning) -> None:
    """Give some points a warning, unless they have a graver one."""
    rows = np.arange(len(doubts))[where]
    rows = rows[share_of(doubts[rows]) <= warning.doubt]
    doubts[rows] = np.array([warning], dtype=object)


def add_doubts(doubts: Labels, where: Any, warning: CodedWarning, shares: Floats) -> None:
    """The same with each point's own share, which is rounded up to 5 % and is at least the usual one."""
    shares = np.maximum(np.ceil(20 * shares - 1e-3) / 20, USUAL_DOUBT)
    for share in np.unique(shares[where]).tolist():
        add_doubt(doubts, where & (shares == share), warning.reworded(warning.text, share))


def missed_peak(ratio: Floats) -> Floats:
    """By how much a local peak may lie above what elements of ``ratio`` times the allowed length give."""
    return _PER_LENGTH * (ratio - 1)


def share_of(doubts: Labels) -> Floats:
    """By how much each point's stress may be higher."""
    return np.array([getattr(doubt, "doubt", 0.0) for doubt in doubts], dtype=float)


_BY_LOAD = ("local", "bending", "eccentric")
_VECTORS = ("position", "station", "across", "normal")
_LABELS = ("seam", "plate", "face", "side", "site", "weld", "doubt")
