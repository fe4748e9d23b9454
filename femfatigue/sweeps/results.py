"""What a sweep found. Results stay on disk, and each is read when it is asked for."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from femfatigue import plugins
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.verdict import Unchecked, Verdict
from femfatigue.output.blocks import Block
from femfatigue.output.to_json import json_text, plain
from femfatigue.runtime.atomic_write import write_whole
from femfatigue.runtime.inputs import HeldReading
from femfatigue.spec import suggest
from femfatigue.sweeps.folder import INDEX, SUMMARY, Folder, Index, IndexEntry
from femfatigue.sweeps.keys import Keys
from femfatigue.sweeps.power_law import PowerLaw, fit_power_law
from femfatigue.sweeps.reassessment import reassessed
from femfatigue.sweeps.rows import tabled
from femfatigue.sweeps.summary import summary
from femfatigue.sweeps.variants import Overview, Variant
from femfatigue.tables import write_table

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_RUN = ("section-under-fixed-stress", "earlier-study-kept")
_UNFINISHED = "not finished; run the sweep again to resume it"


def _is_index(path: Path) -> bool:
    """That of a folder's sweep, or of an earlier one that it has kept."""
    kept = re.fullmatch(r"sweep-\d+\.json", path.name) and (path.parent / INDEX).is_file()
    return bool(kept or path.name == INDEX) and path.is_file()


class Sweep:
    """The variants of a sweep, in the order in which they were given."""

    def __init__(self, index: Index, folder: Folder) -> None:
        def variant(entry: IndexEntry) -> Variant:
            error = entry.error or (None if entry.id and folder.file(entry.id).exists() else _UNFINISHED)
            return Variant(entry.label, entry.parameters, error, folder, entry.id, index.case_kind)

        self.title, self._kind = index.title, index.case_kind
        self._table_warnings = index.table.warnings if index.table else ()
        self.tables_read = index.table.tables_read if index.table else ()
        self.variants = tuple(map(variant, index.variants))
        self.parameters = tuple(dict.fromkeys(name for it in self.variants for name in it.parameters))
        """The keys that vary, as they were written."""

    @staticmethod
    def is_stored(path: str | os.PathLike[str]) -> bool:
        """Whether a path is the folder of a sweep, or its index."""
        return (Path(path) / INDEX).is_file() or _is_index(Path(path))

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Sweep:
        """Open the folder of a sweep, which may still be running or have been stopped."""
        path = Path(folder)
        stored = Folder(path.parent, path.name) if _is_index(path) else Folder(path)
        return cls(stored.read_index(), stored)

    def reassess(self, *, out: str | os.PathLike[str] | None = None, **arguments: Any) -> Sweep:
        """A new sweep with each result reassessed, as by :meth:`Result.reassess`, and kept in ``out``."""
        if self._kind != "detail":
            raise InputError(f"a sweep of {self._kind} cases holds no stresses to reassess; sweep it anew")
        folder = Folder.temporary() if out is None else Folder(Path(out))
        found, warnings = reassessed(self.variants, folder, arguments)
        kept = [w for w in self._table_warnings if CodedWarning.of(w).code not in _OF_THE_RUN]
        table = HeldReading(warnings=[*kept, *warnings], tables_read=self.tables_read)
        folder.write_index(
            index := Index(title=self.title, variants=tuple(one.entry for one in found), table=table)
        )
        new = Sweep(index, folder)
        new._overview = Overview.of((one.tabled for one in found), new.parameters)
        if out is not None:
            new.export(folder.path / SUMMARY)
        return new

    def __len__(self) -> int:
        return len(self.variants)

    def __iter__(self) -> Iterator[Variant]:
        return iter(self.variants)

    @property
    def failed(self) -> tuple[Variant, ...]:
        """The variants without a result."""
        return tuple(variant for variant in self if variant.error)

    @property
    def verdict(self) -> Verdict | None:
        """A pass if every variant passes. One without a result or a verdict makes it incomplete."""
        return self._overview.verdict

    @property
    def passes(self) -> bool | None:
        return None if self.verdict is None else self.verdict == "passes"

    @property
    def reserve_factor(self) -> float | None:
        """The least of the variants'."""
        return min((row["reserve_factor"] for row in self._overview.rows if row["verdict"]), default=None)

    @property
    def unchecked(self) -> tuple[Unchecked, ...]:
        """Each reason once, with the variants that have it as its place."""
        return tuple(self._overview.unchecked)

    @property
    def warning_codes(self) -> tuple[str, ...]:
        return tuple(CodedWarning.of(warning).code for warning in self.warnings)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Those about the table of variants, then each of the results' once, with its variants."""
        return (*self._table_warnings, *self._overview.warnings)

    def summary(self, columns: Sequence[str] = (), most: int | None = None) -> Sequence[Block]:
        """What the terminal prints: the lives or other ``columns`` of the first ``most`` variants."""
        return summary(self._overview, columns, most)

    def variant(self, label: str) -> Variant:
        """The variant with this label; those that were given none are ``"1"``, ``"2"`` and so on."""
        found = {variant.label: variant for variant in self}
        if str(label) not in found:
            raise InputError(f"this sweep has no variant {label!r}; {suggest(str(label), list(found)[:50])}")
        return found[str(label)]

    @cached_property
    def _overview(self) -> Overview:
        return Overview.of(
            (tabled(it.label, it.parameters, it.error, it._read()) for it in self), self.parameters
        )

    @cached_property
    def _keys(self) -> Keys:
        inputs, row = self._overview.inputs, self._overview.rows[0]
        tables: dict[str, Any] = {name.partition(".")[0]: {} for name in inputs}
        kind = plugins.load("kinds", self._kind if self._kind in plugins.names("kinds") else "detail")
        return Keys(
            kind.case, tables | ({"detail": {"type": row["detail.type"]}} if "detail.type" in row else {})
        )

    @cached_property
    def _varied(self) -> list[str]:
        """The parameters that were given several values, and so do not just follow from others."""
        return [name for name in self.parameters if len({repr(it.parameters.get(name)) for it in self}) > 1]

    def to_frame(self) -> pd.DataFrame:
        """A row for each variant: its label, parameters, stresses, lives, verdict, warnings and error.

        Then come the shortest lives, and every value of its case that was in force.

        Columns are named as in a result, such as ``stress.notch.toe``. An infinite life is ``inf``.
        """
        import pandas as pd

        return pd.DataFrame(self._overview.rows, columns=self._overview.header)

    def to_dict(self) -> dict[str, Any]:
        """What ``sweep --json`` prints, with every whole result."""
        return self._head() | {"variants": [variant.to_dict() for variant in self]}

    def _head(self) -> dict[str, Any]:
        keys = "title", "verdict", "passes", "reserve_factor", "unchecked", "warnings", "warning_codes"
        return {"format": 1} | {key: plain(getattr(self, key)) for key in (*keys, "tables_read")}

    def _json(self, **more: Any) -> Iterator[str]:
        """The text of :meth:`to_dict`, a variant at a time."""
        yield json_text(self._head() | more, indent=None)[:-1] + ', "variants": ['
        for place, variant in enumerate(self):
            yield (",\n" if place else "\n") + json_text(variant, indent=None)
        yield "\n]}\n"

    def export(self, path: str | os.PathLike[str]) -> Path:
        """Write the table as ``.csv`` or ``.xlsx``, or every whole result as ``.json``."""
        path = Path(path)
        if path.suffix.lower() == ".json":
            if path.name == INDEX:
                raise InputError(f"{path}: is the name of a sweep's own index; choose another")
            write_whole(path, self._json())
            return path
        if path.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"{path}: must end in .csv, .xlsx or .json")
        return write_table(path, self._overview.header, [list(row.values()) for row in self._overview.rows])

    def power_law(self, result: str, parameters: Sequence[str] | None = None) -> PowerLaw:
        """Fit ``result`` as a product of powers of ``parameters``, or of all that take several values."""
        frame = self.to_frame()
        if parameters is None:
            parameters = [name for name in self._varied if frame[name].nunique() > 1]
        return fit_power_law(frame, result, parameters)

    def __repr__(self) -> str:
        return f"Sweep({len(self)} variants of {', '.join(self.parameters)}; {len(self.failed)} failed)"
