"""The ``[shells]`` and ``[[seam]]`` tables: where seams are, and which class each face has."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from femfatigue.fatigue.codes.base import ROOT_FAT
from femfatigue.fatigue.ranges import Fat
from femfatigue.seams.classes import ALTERNATIVES, SeamClass
from femfatigue.seams.shells.cross_section import Fillets
from femfatigue.seams.shells.weld_types import TYPES, FaceClass, Role, TypeName
from femfatigue.spec import Number, Spec, length

_SELECTORS = {"node_set", "plates", "plate", "face", "site"}
_OF_CONCEPT = (*ALTERNATIVES[0], "distance", "treatment", "weld")


class ShellOptions(Spec):
    """How seams are found between shells."""

    find: bool = Field(True, description="Check every joint of shells, and not only those in a node_set.")
    angle: Annotated[Number, Field(ge=5, le=85)] = Field(
        25.0, description="Two shells are welded where they kink by more than this, degrees."
    )
    flush: bool | None = Field(
        None,
        description="Whether sections of one thickness that meet in one plane are welded; if left out, "
        "attachments are, and other borders count where a weld would not pass.",
    )


class SeamRule(SeamClass):
    """A ``[[seam]]`` table. Its first keys choose points, all if there are none; the others apply to them."""

    node_set: str | None = Field(None, description="The seam along these nodes, which need not be a joint.")
    name: str | None = Field(None, description="Names the seam of node_set; the set's name if left out.")
    plates: tuple[str, ...] = Field((), description="Seams where all of these element sets meet.")
    plate: str | None = Field(None, description="Only the points on this element set.")
    face: Literal["inner", "flat", "outer", "edge", "top", "bottom"] | None = Field(
        None,
        description="Only faces that look into a corner, run on flat or turn away; an edge; or one side.",
    )
    site: Literal["toe", "end"] | None = Field(
        None, description="Only the toes along a seam, or only those round its ends within a plate."
    )

    skip: bool = Field(False, description="Leave these points out, as at a bend that is no weld.")
    distance: Annotated[float, length(0, 1000)] | None = Field(
        None, description="From the line of nodes to the toe, or for nominal to where the stress is read, mm."
    )
    throat: Annotated[float, length(1, 100)] | None = Field(
        None, description="Of each fillet that holds this plate, mm; adds a check of the root."
    )
    sides: Literal[1, 2] = Field(
        2, description="On how many sides the plate is welded; if left out, one where it closes a section."
    )
    side: Literal["top", "bottom"] | None = Field(
        None,
        description="The side of the shell on which a single weld lies; if left out, the outside or either.",
    )
    type: TypeName | None = Field(None, description="The type of weld, which gives each face its categories.")
    fat_root: Fat = Field(ROOT_FAT, description="Category of the stress in the throat.")
    weld: Fillets | None = Field(None, description="For notch: the welds of the cross-section.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.name is not None and self.node_set is None:
            raise ValueError("name goes with node_set; choose seams that were found by plates = [...]")
        if self.throat and not self.plate:
            raise ValueError("throat needs plate, the element set that the fillets hold")
        if (self.concept == "notch") != (self.weld is not None):
            raise ValueError('concept = "notch" and weld go together, as in weld = { throat = 4 }')
        if self.concept == "notch" and (self.treatment or self.distance is not None):
            raise ValueError('concept = "notch" takes neither treatment nor distance; leave them out')
        if self.type and self.stated_sides != TYPES[self.type].sides:
            raise ValueError(
                f"type = {self.type!r} is welded from {TYPES[self.type].sides} sides; leave sides out"
            )
        return self

    @property
    def stated_sides(self) -> int | None:
        """``sides`` as it was given, or as the type has it; a weld that has a ``side`` is a single one."""
        if "sides" in self.model_fields_set:
            return self.sides
        return TYPES[self.type].sides if self.type else 1 if self.side else None

    @property
    def fillets(self) -> Fillets | None:
        """``weld``, with full penetration if the type has it."""
        fused = (
            self.weld and self.type and TYPES[self.type].fused and "root" not in self.weld.model_fields_set
        )
        return self.weld.replace(root="fused") if self.weld and fused else self.weld

    def face_class(self, role: Role | None) -> SeamClass:
        """The class keys of a face that has this part in the weld."""
        keys = self.class_keys()
        if not (self.type and role):
            return keys
        given = {key: getattr(keys, key) for key in keys.model_fields_set}
        # no tool reaches it, and the class of a toe says nothing of an unfused root
        if role == "root" and self.concept != "notch":
            of_toes = ("treatment", *(() if TYPES[self.type].fused else (*ALTERNATIVES[0], "slope")))
            given = {key: value for key, value in given.items() if key not in of_toes}
            given |= {"fat": self.fat_root} if "fat_root" in self.model_fields_set else {}
        return FaceClass(type=self.type, role=role, **given)

    @property
    def choice(self) -> str:
        """The keys that choose its points, as they were typed; empty if it applies to all."""
        keys = self.model_dump(mode="json", include=_SELECTORS)
        return ", ".join(f"{key} = {value!r}" for key, value in keys.items() if value)


def merged(rules: Sequence[SeamRule]) -> SeamRule:
    """Later tables win key by key, but a class or a distance never outlives its concept."""
    values: dict[str, Any] = {}
    for rule in rules:
        if "concept" in rule.model_fields_set and rule.concept != values.get("concept", "hot_spot"):
            values = {key: value for key, value in values.items() if key not in _OF_CONCEPT}
        for keys in (*ALTERNATIVES, *[("type", "sides")] * bool(rule.type)):
            if rule.model_fields_set.intersection(keys):
                values = {key: value for key, value in values.items() if key not in keys}
        values |= {key: getattr(rule, key) for key in rule.model_fields_set - _SELECTORS - {"name"}}
    return SeamRule.model_construct(**values)
