"""The report on the seams of a user's model."""

from __future__ import annotations

from typing import Any

import numpy as np

from femfatigue.loading.states import Combinations
from femfatigue.output.blocks import (
    Block,
    Cell,
    Document,
    Section,
    Table,
    Text,
    fixed,
    number,
    ratio,
    reserve,
)
from femfatigue.seams import SeamResult
from femfatigue.seams.summary import TOP, ranking

from ..arithmetic import resistance_table
from ..figures import model_pictures
from ..inputs import flat, inputs_table
from ..unused import unused_by_seams

_WORKED, _LISTED = 3, 500  # seams, or combinations


def document(subject: object) -> Document | None:
    if not isinstance(subject, SeamResult):
        return None
    case = subject.case
    views: dict[str, dict[str, Any]] = {"seams": {}, "worst": {"focus": "worst"}}
    # A [[seam]] table's defaults do not count, since it keeps what earlier tables have set.
    typed = {key for key, _ in flat(case.model_dump(mode="json", include={"load": {"group"}}))}
    inputs = inputs_table(
        case,
        defaults=case.model_dump(mode="json", exclude={"seam"}),
        without=typed | unused_by_seams(subject),
    )
    worked: list[Block] = [Text(case.fatigue.design_code.interaction)]
    worked += [_worked(rank, seam) for rank, seam in enumerate(subject.seams[:_WORKED])]
    sections = [
        Section("Model", model_pictures(subject, views) if subject.model else []),
        Section("Inputs", [inputs]),
        Section("Detail categories", _resistances(subject)),
        Section("Load combinations", _combinations(subject)),
        Section("The worst seams", worked),
        Section("Ranking", [ranking(subject, _LISTED, sortable=True)] if subject.seams[TOP:] else []),
    ]
    return Document.of(case.title or "Weld seams", "Weld seams", subject, sections)


def _resistances(result: SeamResult) -> list[Block]:
    """Of the worst seams' worst points; like ones once."""
    tables: list[Block] = []
    seen = []
    for seam in result.seams[:_WORKED] if result.checked else ():
        assert result.checked
        row = int(np.argmax(result.points["seam"] == seam["seam"]))
        if (index := result.checked.resistance_index[row]) not in seen:
            seen.append(index)
            tables.append(resistance_table(result.checked.checks(row), f"At the seam {seam['seam']}"))
    return tables


def _combinations(result: SeamResult) -> list[Block]:
    loading = result.loading
    if not isinstance(loading, Combinations):
        return [Text(f"The load is {loading.summary()}.")]
    cycles = np.repeat(loading.counts, np.diff(loading.bounds)).tolist()
    rows: list[list[Cell]] = [
        [loading.group_name(state), cycles[state], name, *loading.factors[state].tolist()]
        for state, name in enumerate(loading.labels[:_LISTED])
    ]
    caption = f"The factor on each unit load, for {len(rows)} of {len(loading.labels)} combinations."
    return [Table(["Group", "Cycles", "Combination", *result.unit_loads], rows, caption)]


def _worked(rank: int, seam: dict[str, Any]) -> Table:
    rows: list[list[Cell]] = []
    for part in ("across", "along", "shear", "principal"):
        if seam.get(name := f"utilisation_{part}") or part != "principal":
            keys = (f"{figure}_{part}" for figure in ("range", "strength", "damage"))
            figures = [number(seam.get(key), key=f"seams.{rank}.{key}" * (key in seam)) for key in keys]
            rows.append([part.capitalize(), *figures, ratio(seam[name], key=f"seams.{rank}.{name}")])
    kind = {True: ", proportional", False: ", non-proportional", None: ""}[seam.get("proportional")]
    return Table(
        ["Stress", "Range of the load pair, MPa", "Design strength, MPa", "Damage", "Utilisation"],
        rows,
        f"{seam['seam']}: {seam['site']} of a plate of {seam['thickness']:g} mm, "
        f"{seam['concept'].replace('_', '-')} stress{kind}. The strength holds γ_Mf, the thickness factor "
        f"{number(seam['thickness_factor'])} and the treatment factor {number(seam['treatment_factor'])}. "
        f"Interaction {fixed(seam['interaction'], 3)}, utilisation {ratio(seam['utilisation'])}, "
        f"reserve factor {reserve(seam['reserve_factor'], none='infinite')}.",
    )
