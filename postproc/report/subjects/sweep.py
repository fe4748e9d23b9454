"""The report of a sweep, or of one of its variants."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from femfatigue.chain.result import Result
from femfatigue.errors import InputError
from femfatigue.output.blocks import (
    Block,
    Document,
    Section,
    Table,
    Text,
)
from femfatigue.sweeps import Sweep
from femfatigue.sweeps.summary import heading, life_unit, results, usual_columns
from femfatigue.sweeps.variants import Variant, named

from ...plots import plot_design_chart, plot_sweep
from ...plots.design_chart import has_chart
from ...plots.sweep import axis_label
from ..figures import plot
from ..inputs import flat, inputs_table
from ..unused import unused_by_run
from . import result as single

_PLOTTED = 6
"""Parameters that get plots."""

_SHARED = (
    "These values hold for every variant. The report of one variant has all its values, checks and "
    "arithmetic: add --variant and its label."
)

Rows = list[dict[str, Any]]


def document(subject: object) -> Document | None:
    if isinstance(subject, Variant):
        return _variant(subject)
    if not isinstance(subject, Sweep):
        return None
    overview = subject._overview
    rows, first = overview.rows, next(filter(None, (variant._read() for variant in subject)), None)
    detail = first if isinstance(first, Result) else None
    shown = usual_columns(overview, life_unit(overview))
    rest = [name for name in rows[0] if name not in shown and not name.endswith(".utilisation")]
    further = {
        "Other stresses, MPa": "stress.",
        "Detail categories, damage and reserve factors": "life.",
        "Each weld": "welds.",
        "Each member": "members.",
        "Estimated errors, as a share": "convergence.",
    }
    tables = [
        _table(rows, names, caption)
        for caption, start in further.items()
        if (names := [name for name in rest if name.startswith(start)])
    ]
    stresses = [name for name in overview.main_stresses if "root" not in name]
    sections = [
        Section("Plots", list(_plots(subject, [*stresses[-1:], None])) if first else []),
        Section("Further results", tables),
        Section("Inputs", _inputs(subject, detail) if detail else _shared(rows, overview.inputs)),
    ]
    subtitle = f"Sweep over {', '.join(subject.parameters)}"
    made = Document.of(
        subject.title or "Sweep", subtitle, subject, sections, (), detail.versions if detail else None
    )
    labels: dict[str | None, list[str]] = {}
    for variant in subject.failed:
        labels.setdefault(variant.error, []).append(variant.label)
    errors = [f"{named(some, len(rows))}: No result: {error}" for error, some in labels.items()]
    return replace(made, warnings=[*errors, *made.warnings])


def _variant(variant: Variant) -> Document | None:
    if variant.error:
        raise InputError(f"variant {variant.label!r} has no result ({variant.error}); choose another")
    if not isinstance(variant.result, Result):
        raise InputError(
            f"a sweep keeps only the JSON of variant {variant.label!r}; report its case, with --set"
        )
    made = single.document(variant.result)
    return made and replace(made, title=f"{made.title}, variant {variant.label}")


def _table(rows: Rows, names: list[str], caption: str) -> Table:
    cells = [[row["label"], *results(row, at, names)] for at, row in enumerate(rows)]
    return Table(["Variant", *map(heading, names)], cells, caption, sortable=True)


def _plots(sweep: Sweep, columns: list[str | None]) -> Iterator[Block]:
    varied = sweep._varied
    if has_chart(sweep):
        caption = "Design chart; only the marked variants are solved."
        yield plot(partial(plot_design_chart, sweep), caption, wide=True, height=4)
    for parameter in varied[:_PLOTTED]:
        for result in columns:
            yield plot(
                partial(plot_sweep, sweep, parameter, result),
                f"{axis_label(sweep, result) if result else 'What governs'} against {parameter}.",
                height=3.3,
            )
    if varied[_PLOTTED:]:
        yield Text(f"Not plotted: {', '.join(varied[_PLOTTED:])}.", note=True)


def _inputs(sweep: Sweep, first: Result) -> list[Block]:
    """What all variants share; a default may follow a parameter, and is then not shared."""
    shared, unused = dict(_values(first)), unused_by_run(first)
    for result in filter(None, (variant._read() for variant in sweep)):
        own, unused = dict(_values(result)), unused & unused_by_run(result)
        shared = {key: value for key, value in shared.items() if own.get(key) == value}
    varied = [key for key, _ in _values(first) if key not in shared]
    table = inputs_table(first.case, first.tables, first.defaults, without={*varied, *unused})
    return [
        Text(_SHARED),
        table,
    ]


def _shared(rows: Rows, inputs: list[str]) -> list[Block]:
    """The same for another kind of case."""
    values = {name: {str(row[name]) for row in rows if not row["error"]} for name in inputs}
    cells: list[list[Any]] = [[name, *found] for name, found in values.items() if len(found) == 1]
    return [Table(["Key", "Value"], cells, "These values hold for every variant.")] if cells else []


def _values(result: Result) -> Iterator[tuple[str, Any]]:
    yield from flat(result.defaults)
    yield from flat(result.tables)
