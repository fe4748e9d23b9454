"""What a sweep owes to the one that its folder held before: its labels, and its table."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence

from femfatigue.sweeps.folder import IndexEntry


def relabelled(
    entries: Sequence[IndexEntry], numbered: Sequence[bool], earlier: Sequence[IndexEntry]
) -> list[IndexEntry]:
    """If the entries hold all ``earlier`` ones, those keep their numbers, and new ones get the next.

    ``numbered`` tells the labels that are numbers, or end in one, from those that the user gave.
    """
    places = defaultdict[object, list[int]](list)
    for at, entry in enumerate(entries):
        for mark in _marks(entry, numbered[at]):
            places[mark].append(at)
    labels = {at: entry.label for at, entry in enumerate(entries) if not numbered[at]}
    given, last = set(labels.values()), defaultdict[str, int](int)
    for old in (old for old in earlier if old.label not in given):
        row, _, number = old.label.rpartition("/")
        place = next((at for mark in _marks(old, True) for at in places[mark] if at not in labels), None)
        if place is None or not number.isdecimal():
            return list(entries)
        labels[place], last[row] = old.label, max(last[row], int(number))
    for at, entry in enumerate(entries if last else ()):
        row, slash, _ = entry.label.rpartition("/")
        while at not in labels:
            last[row] += 1
            if (label := f"{row}{slash}{last[row]}") not in given:
                labels[at] = label
    return [
        entry.model_copy(update={"label": labels.get(at, entry.label)}) for at, entry in enumerate(entries)
    ]


def _marks(entry: IndexEntry, numbered: bool) -> list[object]:
    """By which a variant is known again: its values, or its case, which a new key's default leaves alone."""
    row = entry.label.rpartition("/")[0]
    values = {name: float(v) if type(v) is int else v for name, v in entry.parameters.items()}
    return [(row, mark) for mark in (json.dumps(values, sort_keys=True), entry.id) if mark and numbered]
