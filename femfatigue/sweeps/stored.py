"""The result of a variant that is no detail: a bridge, a crack, seams or a plugin's kind of case."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from femfatigue.casefiles.kinds import CaseKind
from femfatigue.fatigue.verdict import Judgement
from femfatigue.output.to_json import plain


class StoredAssessment(Judgement):
    """Its verdict. Every other key of its JSON is an attribute too, as plain data."""

    kind: str
    columns: dict[str, float | str | None]
    """Its figures for a sweep's table; None is infinite."""
    used: dict[str, Any]
    """The values of its case that were in force."""
    printed: dict[str, Any]

    @staticmethod
    def text_of(kind: CaseKind, result: Any) -> str:
        """The JSON that a sweep keeps of a kind's result."""
        printed, case = plain(result.to_dict()), getattr(result, "case", None)
        judged = {key: printed[key] for key in Judgement.model_fields if key in printed}
        numbers = {f"result.{key}": v for key, v in printed.items() if type(v) is float and key not in judged}
        columns = kind.columns(result) if kind.columns else numbers
        columns = {name: value for name, value in columns.items() if value is not None}
        used = dict(flat(plain(case))) if case else {}
        return json.dumps(
            judged | {"kind": kind.name, "columns": plain(columns), "used": used, "printed": printed}
        )

    def to_dict(self) -> dict[str, Any]:
        """What the kind's own command prints with ``--json``."""
        return self.printed

    def __getattr__(self, name: str) -> Any:
        if name in self.__dict__.get("printed", ()):
            return self.printed[name]
        raise AttributeError(f"a sweep keeps only the JSON of a result of this kind, which has no {name!r}")


def flat(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The values that fit a cell, by dotted key; repeated tables are numbered from 1."""
    for key, value in tables.items():
        if key in ("warnings", "warning_details", "tables_read", "periods") or value is None:
            continue
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        elif not isinstance(value, (list, tuple)):
            yield f"{prefix}{key}", value
        elif 0 < len(value) <= 20 and all(isinstance(item, Mapping) for item in value):
            yield from flat({str(at): item for at, item in enumerate(value, 1)}, f"{prefix}{key}.")
        elif 0 < len(value) <= 20:
            yield f"{prefix}{key}", json.dumps(value)
