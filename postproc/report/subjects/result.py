"""The report of one detail under its load."""

from __future__ import annotations

from functools import partial

from femfatigue.chain.result import Result
from femfatigue.chain.summary import STRESSES, lives_by_weld, place_of
from femfatigue.fatigue.life import Lives
from femfatigue.load import Load
from femfatigue.output.blocks import (
    CONCEPTS,
    Block,
    Document,
    Heading,
    Section,
    Text,
)

from ...plots import plot_sn
from ...plots.life import plots_of
from ..arithmetic import life_blocks
from ..figures import plot
from ..inputs import flat, inputs_table
from ..model import model_sections, sketch_section
from ..unused import unused_by_run


def document(subject: object) -> Document | None:
    if not isinstance(subject, Result):
        return None
    case = subject.case
    periods = [key for key, _ in flat(subject.tables) if key.startswith("load.traffic.periods.")]  # in Lives
    sections = [
        sketch_section(subject),
        Section(
            "Inputs",
            [
                inputs_table(
                    case, subject.tables, subject.defaults, without={*periods, *unused_by_run(subject)}
                )
            ],
        ),
        *model_sections(subject),
        *(
            Section(f"Lives: {weld}" if weld else "Lives", _lives(subject, path, lives))
            for weld, path, lives in lives_by_weld(subject)
        ),
    ]
    kind = case.detail.type.replace("-", " ").capitalize()
    loading = "traffic" if case.load.traffic else "a spectrum" if case.load.varies else "constant amplitude"
    loading = (
        "combinations or a series of unit loads" if case.load.in_states and not case.load.traffic else loading
    )
    treated = f"toes treated by {case.fatigue.treatment.method}" if case.fatigue.treatment else "as welded"
    subtitle = f"{kind}, {treated}, under {loading}; assessed to {case.fatigue.design_code.title}"
    figures = []
    if subject.life.deciding():
        figures.append(plot(partial(plot_sn, subject), _sn_caption(case.load), wide=True, height=2.6))
    title = case.title or kind
    return Document.of(title, subtitle, subject, sections, figures, subject.versions, in_full=[STRESSES])


def _sn_caption(load: Load) -> str:
    if load.varies or load.in_states:
        return (
            "Design S-N curves. Each point is the largest design range, at the life in cycles of all ranges."
        )
    return "Design S-N curves, each named by its strength at two million cycles, and the working points."


def _lives(result: Result, path: str, lives: Lives) -> list[Block]:
    case, blocks = result.case, list[Block]()
    nominal = case.load.max_range if case.load.varies else result.stress.nominal
    for concept, life in lives:
        if life is None:
            continue
        keys = [f"{path}.{concept}", *(f"{path}.{concept}.others.{at}" for at in range(len(life.others)))]
        for key, place in zip(keys, (life, *life.others), strict=True):
            role = (
                ""
                if not life.others
                else " (governs this concept)"
                if place is life
                else " (does not govern)"
            )
            blocks.append(Heading(f"{CONCEPTS[concept]}: {place_of(concept, place)}{role}"))
            blocks += life_blocks(place, key, nominal, case.load, case.fatigue)
    for name, draw in plots_of(lives, case.load, case.fatigue).items():
        caption = "The design spectrum against the design curve"
        caption += ", if all years were like this one." if case.load.traffic else "."
        caption = "Damage over the years." if name == "damage" else caption
        blocks.append(plot(draw, caption))
    note = Text(
        "Each working uses the printed numbers, so a pocket calculator gives its value to within rounding.",
        note=True,
    )
    return [note, *blocks] if blocks else []
