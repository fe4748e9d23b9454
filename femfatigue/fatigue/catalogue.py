"""Details that need no model: a row of a code's tables, named with its dimensions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Annotated, Any, Protocol

from pydantic import Field, WrapValidator

from femfatigue.errors import InputError
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.factors.factor import Factor
from femfatigue.fatigue.joint import BUTT_WELDS, Component, Concept, Joint, Place
from femfatigue.fatigue.provenance import Value
from femfatigue.spec import Spec, length, suggest

__all__ = ["JOINTS", "Entry", "Row", "Stated", "looked_up", "matching", "row_named"]

_SAME_THICKNESS = 0.02
_Length = Annotated[float, length(2, 1e5)] | None
_Offset = Annotated[float, length(0, 250)] | None
_Thickness = Annotated[float, length(0.5, 500)] | None


class Entry(Spec):
    """A detail of the catalogue, with the dimensions that its row asks for."""

    detail: str = Field(min_length=1, description="Its table and number, such as 8.4/7, or its name.")
    thickness: _Thickness = Field(None, description="Of the stressed plate, mm; a model's own if left out.")
    length: _Length = Field(None, description="Along the stress, from toe to toe, mm.")
    other_thickness: _Thickness = Field(
        None, description="Of the attachment, the cover plate or the thicker plate, mm."
    )
    radius: _Length = Field(None, description="Of a transition, mm.")
    width: _Length = Field(None, description="Of the stressed plate, mm.")
    offset: _Offset = Field(None, description="Between the plates' middle planes, mm.")


def _stated(value: Any, _: object) -> Any:
    """Settles the kind here, so that a mistake is told once and not for each kind that it might be."""
    if isinstance(value, Mapping | Entry):
        return Entry.model_validate(value)
    if isinstance(value, bool) or not isinstance(value, str | Real | None):
        raise ValueError(
            'must be a label in quotes, such as "F1", a FAT class such as 71, or { detail = ... }'
        )
    return float(value) if isinstance(value, Real) else value


Stated = Annotated[Entry | str | float | None, WrapValidator(_stated)]
"""What a key ``category`` may hold."""


class Tables(Protocol):
    """What a row asks of its design code."""

    @property
    def title(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def rows(self) -> tuple[Row, ...]: ...
    def value(self, key: str) -> Value: ...
    def category(self, key: str, reason: str, **fields: Any) -> Category: ...
    def banded(self, name: str, reason: str, symbol: str, size: float, **fields: Any) -> Category: ...
    def categorised(self, joint: Joint, concept: Concept, place: Place) -> Category | None: ...
    def exponent(self, joint: Joint, place: Place) -> Value: ...
    def thickness(
        self, joint: Joint, category: Category, component: Component, exponent: Value
    ) -> Factor: ...


Sizes = Mapping[str, float]


@dataclass(frozen=True)
class Row:
    """A detail in a code's catalogue."""

    number: str
    """Its table and its number there; empty if it has none."""
    name: str
    words: str
    choose: str | Callable[[Tables, Sizes], Category]
    """The key of its category in the code's table, or else what chooses one by the dimensions."""
    conditions: str = ""
    """What the detail must meet, which only the user can confirm."""
    needs: tuple[str, ...] = ()
    size_effect: Callable[[Tables, Sizes, Category], Factor] | None = None
    in_shear: bool = False
    concept: Concept = "nominal"


def row_named(rows: Iterable[Row], text: str) -> Row | None:
    """The row of that name, or of that table and number however they are written.

    >>> row_named(JOINTS, "Cover plate").name
    'cover-plate'
    """
    parts = re.findall(r"[^\s/,:_-]+", re.sub(r"\b(table|detail)\b", " ", text.casefold()))
    name, number = "-".join(parts), "/".join(parts)
    return next(
        (row for row in rows if name == row.name or (number and number == row.number.casefold())), None
    )


def matching(rows: Iterable[Row], words: Iterable[str]) -> list[Row]:
    """The rows whose number, name or description holds all of these words."""
    wanted = [part.removesuffix("s") for word in words for part in word.casefold().split()]
    return [
        row
        for row in rows
        if all(word in f"{row.number} {row.name} {row.words}".casefold() for word in wanted)
    ]


def looked_up(code: Tables, entry: Entry, key: str, thickness: float | None = None) -> Category:
    """The category of a detail, with its size effect and, in its reason, its conditions."""
    given = f"{key}: the detail {entry.detail!r}"
    if not (row := row_named(code.rows, entry.detail)):
        remedy = suggest(entry.detail, [row.name for row in code.rows])
        raise InputError(
            f"{given} is not in the catalogue of {code.title}; {remedy} "
            f"(`femfatigue catalogue --code {code.name}` searches it, and another code may have more)"
        )
    sizes = entry.model_dump(exclude={"detail"}, exclude_none=True)
    if thickness and abs(sizes.setdefault("thickness", thickness) / thickness - 1) > _SAME_THICKNESS:
        raise InputError(
            f"{given} has thickness = {entry.thickness:g}, but the plate has {thickness:.4g} mm; leave it out"
        )
    if missing := [name for name in row.needs if name not in sizes]:
        example = ", ".join(f"{name} = ..." for name in row.needs)
        raise InputError(
            f'{given} needs {" and ".join(missing)} in mm, as in {{ detail = "{entry.detail}", {example} }}, '
            f"or --dimension {missing[0]}=... in damage"
        )
    if idle := sorted(set(sizes) - {*row.needs, "thickness"}):
        raise InputError(f"{given} does not depend on {idle[0]}; leave that out, or check that it is the row")
    try:
        found = (
            code.category(row.choose, row.words) if isinstance(row.choose, str) else row.choose(code, sizes)
        )
    except InputError as error:
        raise InputError(f"{given}: {error}") from None
    if row.number:
        table, number = row.number.split("/")
        found = replace(found, source=f"{code.title}, table {table}, detail {number}")
    none = Factor(name="thickness", value=1.0, formula="this detail has no such factor", source=found.source)
    return replace(
        found,
        reason=found.reason + (f". Conditions: {row.conditions}" if row.conditions else ""),
        size_effect=row.size_effect(code, sizes, found) if row.size_effect else none,
        stated=True,
        in_shear=row.in_shear,
        concept=row.concept,
    )


def joint_of(kind: str, sizes: Sizes, **more: Any) -> Joint:
    """The joint of a row's dimensions. A throat that is not known is taken as large."""
    thickness = sizes.get("thickness", 25.0)
    return Joint(
        kind=kind,
        thickness=thickness,
        attachment_length=sizes.get("length"),
        attachment_thickness=sizes.get("other_thickness"),
        throat=thickness,
        **more,
    )


def by_joint(kind: str, place: Place = "toe", **more: Any) -> Callable[[Tables, Sizes], Category]:
    """A row's choice that is the code's for a modelled joint of this kind."""

    def choose(code: Tables, sizes: Sizes) -> Category:
        found = code.categorised(joint_of(kind, sizes, **more), "nominal", place)
        if found is None:
            raise InputError(f"{code.title} has no category for it")
        return found

    return choose


def by_thickness(kind: str, place: Place = "toe", **more: Any) -> Callable[[Tables, Sizes, Category], Factor]:
    """A row's size effect that is the code's for a modelled joint of this kind."""

    def size_effect(code: Tables, sizes: Sizes, category: Category) -> Factor:
        joint = joint_of(kind, sizes, **more)
        return code.thickness(joint, category, "across", code.exponent(joint, place)).capped(1.0)

    return size_effect


def _joint(name: str, words: str, kind: str, *needs: str, conditions: str = "", **more: Any) -> Row:
    choose, size = by_joint(kind, **more), by_thickness(kind, **more)
    return Row("", name, words, choose, conditions, ("thickness", *needs), size)


JOINTS = (
    _joint("plate", "rolled plate, base metal", "plate", place="base metal"),
    *(
        _joint(f"butt-{key}", f"butt weld, {words}", "butt", butt_weld=key)
        for key, words in BUTT_WELDS.items()
    ),
    _joint(
        "transverse-stiffener",
        "transverse stiffener or attachment",
        "transverse-stiffener",
        "length",
        "other_thickness",
    ),
    _joint(
        "longitudinal-attachment", "longitudinal attachment or stiffener", "longitudinal-stiffener", "length"
    ),
    _joint("edge-gusset", "gusset on a plate's edge, without a radius", "edge-attachment", "length"),
    _joint("cover-plate", "end of a cover plate", "cover-plate", "other_thickness"),
    _joint("cruciform-fused", "cruciform or T joint, full penetration", "cruciform", "length", fused=True),
    _joint(
        "cruciform",
        "cruciform or T joint with fillets, at the toe",
        "cruciform",
        "length",
        conditions="check the root too, as cruciform-root",
    ),
    _joint(
        "cruciform-root",
        "root of a load-carrying fillet",
        "cruciform",
        place="root",
        conditions="the stress is that in the throat",
    ),
)
"""The catalogue of a code that has none of its own: the joints that it classifies."""
