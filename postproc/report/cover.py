"""What stands before the calculations: the author's notes, and the verdicts of a document's parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_uppercase

from femfatigue.output.blocks import Answer, Cell, Document, Section, Table
from femfatigue.output.report_file import Cover


def part_label(at: int) -> str:
    """A to Z, then AA and so on."""
    return (part_label(at // 26 - 1) if at >= 26 else "") + ascii_uppercase[at % 26]


def front(documents: Sequence[Document], cover: Cover) -> Document:
    """The only document, or else one that sums them up; with the author's title and notes."""
    first = documents[0] if len(documents) == 1 else _overview(documents)
    tables = [
        Table(["No.", name], [[str(at), text] for at, text in enumerate(texts, 1)], style="notes")
        for name, texts in (("Assumption", cover.assumptions), ("Note", cover.notes))
        if texts
    ]
    sections = [Section("Assumptions and notes", tables), *first.sections]
    return replace(first, title=cover.title or first.title, sections=sections)


def _overview(documents: Sequence[Document]) -> Document:
    """The whole passes only if every part does."""
    labels: dict[str | None, list[str]] = {"fails": [], "incomplete": [], None: [], "passes": []}
    rows: list[list[Cell]] = []
    for at, part in enumerate(documents):
        labels[part.answer.verdict].append(label := part_label(at))
        rows.append([label, part.title, f"{part.answer.headline}\n{part.answer.text}", len(part.warnings)])
    words = {
        "fails": "Failing",
        "incomplete": "Incomplete",
        None: "Without a required life",
        "passes": "Passing",
    }
    text = " ".join(f"{words[verdict]}: {', '.join(some)}." for verdict, some in labels.items() if some)
    worst, count = next(verdict for verdict, some in labels.items() if some), len(documents)
    passing = len(labels["passes"])
    headline = f"{passing} of {count} parts pass{'es' * (passing == 1)}"
    headline = f"{worst.capitalize()}: {headline}" if worst else "No part fails, but not all are verified"
    headline = headline if worst or passing else "Nothing is verified"
    unsound = {at for at, part in enumerate(documents) if part.answer.verdict in ("fails", "incomplete")}
    table = Table(["Part", "Title", "Result", "Warnings"], rows, strong=unsound, style="parts")
    return Document(
        documents[0].title, f"A calculation in {count} parts", Answer(headline, text, worst, [table]), []
    )
