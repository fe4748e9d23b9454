"""What a design code has to say, and what stands in where it says nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

from femfatigue import plugins
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import JOINTS, Entry, Row, looked_up, row_named
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import USER, Factor
from femfatigue.fatigue.factors.mean_stress import MeanStressRule
from femfatigue.fatigue.factors.thickness import ThicknessRule
from femfatigue.fatigue.factors.treatment import Gain, Treatment
from femfatigue.fatigue.joint import COMPONENTS, Component, Concept, Joint, Place
from femfatigue.fatigue.multiaxial import ADDED_DAMAGE, ResidualStress, States, Utilisation, added_damage
from femfatigue.fatigue.provenance import OfficeValues, Value, factor_from, joined
from femfatigue.loading.plausible import FAT
from femfatigue.spec import choice, suggest

Reading = Literal["guideline", "kugler"]
Environment = Literal["air", "cathodic", "free"]
Material = Literal["steel", "aluminium"]

ROOT = "root of a fillet"
"""The ``category`` of a seam's root for which no class was given."""
ROOT_FAT = 36.0

_SHAPE = ("slope", "knee_cycles", "spectrum_slope", "constant_slope", "cutoff_cycles")
_USUAL = {  # the keys of the categories that a seam has unless its table says otherwise
    "hot_spot": ("hot_spot_load_carrying", "the default: that of load-carrying fillets"),
    "notch": ("notch", "the default: principal stress at the reference radius of 1 mm"),
}


@dataclass(frozen=True, kw_only=True)
class DesignCode:
    """A plugin of the group ``femfatigue.codes``. A subclass needs only ``title`` and ``values``.

    An instance holds the choices of one case. Whatever a code leaves out is borrowed from its ``lender``,
    and is named so in every result.
    """

    title: ClassVar[str]
    values: ClassVar[Mapping[str, Value]] = {}
    """Every number of the code, by a key under which an office can confirm or override it."""
    labels: ClassVar[tuple[str, ...]] = ()
    """The keys of ``values`` that users may give as a ``category``."""
    rows: ClassVar[tuple[Row, ...]] = JOINTS
    """Its catalogue of details. By default, the kinds of joint that :meth:`classify` knows."""
    keys: ClassVar[tuple[str, ...]] = ()
    """Which of ``design_fatigue_factor``, ``fatigue_truck`` and ``dvs_across`` it has a rule for."""
    lender: ClassVar[str] = "iiw"
    environments: ClassVar[tuple[Environment, ...]] = ("air",)
    materials: ClassVar[tuple[Material, ...]] = ("steel",)
    thickness_rule: ClassVar[ThicknessRule | None] = None
    """The choice of ``fatigue.thickness_rule`` that means this code's own rule."""
    damage_limit: ClassVar[float] = 1.0
    """The default for seams."""
    interaction: ClassVar[str] = (
        "The code's module has no rule for several stresses, so their damage adds up. " + ADDED_DAMAGE
    )
    """In words for the report, what :meth:`utilisation` does."""
    gives_lives: ClassVar[bool] = True
    """False for an endurance check, which has no S-N curve and serves for seams and one range."""
    infinite_below_knee: ClassVar[bool] = False
    """A spectrum that stays below the CAFL does no damage, unless the case says otherwise."""

    name: str = ""
    environment: Environment = "air"
    material: Material = "steel"
    yield_strength: float | None = None
    office: OfficeValues | None = None
    reading: Reading = "guideline"
    von_mises: bool = False
    attachment_carries_load: bool | None = None
    constant_amplitude: bool = False
    design_fatigue_factor: float = 1.0
    fatigue_truck: bool = False
    dvs_across: float | None = None
    borrowed: bool = False

    @property
    def lent(self) -> DesignCode:
        """The lender with the same choices, which marks all that it gives as borrowed."""
        return design_code(self.lender, **vars(self) | {"name": self.lender, "borrowed": True})

    def refuse_unfit(self) -> None:
        """Raise ``ValueError`` with the remedy if the code has no rules for the case's choices."""
        for key, known in (("environment", self.environments), ("material", self.materials)):
            if getattr(self, key) not in known:
                raise ValueError(
                    f"{key} = {getattr(self, key)!r}: {self.title} is built in for {' or '.join(known)} "
                    "only; choose another code, or leave the key out and give curves of your own"
                )
        for key in ("design_fatigue_factor", "fatigue_truck", "dvs_across"):
            if key not in self.keys and getattr(self, key) != getattr(DesignCode, key):
                raise ValueError(
                    f"{key}: {self.title} has no such rule; leave it out, or choose another code"
                )

    def refuse_without_curve(self) -> None:
        """Refuse a spectrum or traffic if the code has no S-N curve to sum them on."""
        if not self.gives_lives:
            raise InputError(
                f"code = {self.name!r}: {self.title} is an endurance check without an S-N curve, so it sums "
                "no damage; use it with `femfatigue seams` or for one range in `femfatigue run`, or choose "
                "another code"
            )

    def value(self, key: str) -> Value:
        """An entry of the table, after the office's file; the lender's if the code has none."""
        if key not in self.values and self.name != self.lender:
            return self.lent.value(key)
        entry = self.values[key]
        source = f"{'borrowed from ' * self.borrowed}{self.title}, {entry.source}"
        entry = entry._replace(source=source)
        return self.office.checked(self.name, key, entry) if self.office else entry

    def category(self, key: str, reason: str, **fields: Any) -> Category:
        """The category that stands under ``key``; ``fields`` are further ones of :class:`Category`."""
        if key not in self.values and self.name != self.lender:
            return self.lent.category(key, reason, **fields)
        value, source, provenance, _ = self.value(key)
        reason = f"{key}: {reason}" if key in self.labels else reason
        return Category(value, reason, source, provenance, key, borrowed=self.borrowed, **fields)

    def banded(self, name: str, reason: str, symbol: str, size: float, **fields: Any) -> Category:
        """The category for a size, from a row of :func:`bands`."""
        lower = ""
        for key, entry in self.values.items():
            if entry.up_to is not None and key.startswith((f"{name}_to_", f"{name}_beyond")):
                if size <= entry.up_to * (1 + 1e-9):
                    upper = "" if key.endswith("_beyond") else f" ≤ {entry.up_to:g}"
                    return self.category(key, f"{reason}, {lower}{symbol} = {size:.4g}{upper}", **fields)
                lower = f"{entry.up_to:g} < "
        raise InputError(f"{self.title} has no category for a {reason} with {symbol} = {size:.4g}")

    def stated(
        self, category: str | float | Entry, key: str = "category", thickness: float | None = None
    ) -> Category:
        """The category that a user gave under ``key``: a label, a FAT class, or a detail of the catalogue.

        ``thickness`` is the plate's, where a model knows it.
        """
        if entry := self.entry(category):
            return looked_up(self, entry, key, thickness)
        text = str(category).strip().replace("′", "'").replace("’", "'")
        if label := next((label for label in self.labels if label.casefold() == text.casefold()), None):
            return self.category(label, f"set by {key}", stated=True)
        try:
            fat = float(text.upper().removeprefix("FAT"))
        except ValueError:
            remedy = suggest(text, self.labels) if self.labels else "give its FAT class, such as 71"
            raise InputError(
                f"{key} = {text!r} is not a category of {self.title}; {remedy} "
                f"(`femfatigue catalogue --code {self.name}` lists the details that it may name)"
            ) from None
        return Category(FAT.check(fat, key), f"set by {key}", USER, stated=True)

    def check(self, category: str | float | Entry) -> None:
        """Refuse a ``category`` that is unknown, before the plate's thickness is."""
        if not ((entry := self.entry(category)) and row_named(self.rows, entry.detail)):
            self.stated(category)

    def entry(self, category: str | float | Entry) -> Entry | None:
        """What a user's ``category`` names in the catalogue, if it does."""
        if isinstance(category, str) and row_named(self.rows, category):
            return Entry(detail=category)
        return category if isinstance(category, Entry) else None

    def of_point(self, keys: Mapping[str, Any], component: Component) -> Category:
        """The category of a seam's point, from the class keys of its table."""
        thickness = keys.get("thickness")
        if component != "across":
            key = f"category_{component}" if keys.get(f"category_{component}") else f"fat_{component}"
            category = self.stated(keys[key], key, thickness)
        elif keys["category"] == ROOT:
            category = self.stated(ROOT_FAT, "fat_root")
        elif keys["fat"] or keys["category"]:
            key = "fat" if keys["fat"] else "category"
            category = self.stated(keys[key], key, thickness)
        elif keys["concept"] in _USUAL:
            category = self.category(*_USUAL[keys["concept"]], stated=True)
        else:
            raise InputError('concept = "nominal" needs fat, the category of the detail, such as fat = 71')
        if keys["slope"] != 3 and not category.size_effect:
            category = replace(category, slope=keys["slope"])
        if keys["thickness_exponent"] is not None:
            category = replace(category, thickness_exponent=keys["thickness_exponent"])
        return category

    def classify(self, joint: Joint, concept: Concept, place: Place) -> Category | None:
        """The as-welded category of a place; None leaves it to the lender."""
        return None

    def curve(self, category: Category, component: Component = "across") -> Curve:
        """The S-N curve of a category: by default, that of the table's ``slope``, ``knee_cycles`` and so on.

        The keys for shear begin with ``shear_``.
        """
        shape = {key: entry.value for key, entry in self._shape(component).items()}
        if category.slope is not None and component != "shear":
            shape |= {"slope": category.slope, "spectrum_slope": 2 * category.slope - 1}
        return Curve(fat=category.fat, **shape)

    def in_service(
        self, curve: Curve, category: Category, component: Component, extremes: Extremes | None
    ) -> tuple[Curve, tuple[Factor, ...]]:
        """What the case's choices, such as the environment, make of a curve: its shape, and factors on it."""
        return curve, ()

    def curve_of(self, fat: float, *, shear: bool = False) -> Curve:
        """The curve of a bare FAT class."""
        return self.curve(Category(fat, "", USER), "shear" if shear else "across")

    def curve_source(self, component: Component = "across") -> str:
        """Whose curve that is, and where its slopes and knee were read."""
        if type(self).curve is not DesignCode.curve and "slope" not in self.values:
            return self.title
        shape = self._shape(component).values()
        return f"{joined(entry.source for entry in shape)} ({joined(entry.provenance for entry in shape)})"

    def _shape(self, component: Component) -> dict[str, Value]:
        prefix = "shear_" * (component == "shear")
        if f"{prefix}slope" not in self.values:
            return self.lent._shape(component)
        return {key: self.value(prefix + key) for key in _SHAPE if prefix + key in self.values}

    def exponent(self, joint: Joint, place: Place, *, ground: bool = False) -> Value:
        """The exponent of the thickness effect, as welded or with the toe ground."""
        if "thickness_exponent" in self.values:
            return self.value("thickness_exponent")
        return self.lent.exponent(joint, place, ground=ground)

    def thickness(self, joint: Joint, category: Category, component: Component, exponent: Value) -> Factor:
        """The factor for the plate's thickness, before its cap: (``reference_thickness`` / t)^exponent."""
        if "reference_thickness" not in self.values:
            return self.lent.thickness(joint, category, component, exponent)
        reference, t = self.value("reference_thickness"), joint.thickness
        formula = f"({reference.value:g} / {t:.4g})^{exponent.value:g}"
        return factor_from("thickness", (reference.value / t) ** exponent.value, formula, reference, exponent)

    def treated(self, treatment: Treatment, joint: Joint, extremes: Extremes, as_welded: float) -> Gain:
        """The gain of an improved toe on its FAT class. A case outside the rule's limits is refused."""
        return self.lent.treated(treatment, joint, extremes, as_welded)

    def covered_misalignment(self, joint: Joint, concept: Concept, offset: float) -> Value:
        """The k_m that a category covers, in a joint whose plates are ``offset`` mm apart."""
        return Value(1.0, f"{self.title}: no allowance is taken", "")

    def misalignment_warnings(self, joint: Joint, concept: Concept, offset: float | None) -> Iterable[str]:
        """What there is to say of that offset, or of a misalignment that is not known (None)."""
        return self.lent.misalignment_warnings(joint, concept, offset)

    def mean_stress(self, residual_stress: ResidualStress, component: Component) -> MeanStressRule:
        """The credit for a low mean stress at a seam."""
        return "none"

    def utilisation(self, states: States) -> Utilisation:
        """The check of many points under stress across the seam, along it and in shear."""
        rules = [self.mean_stress(states.residual_stress, component) for component in COMPONENTS]
        return added_damage(states, rules, infinite_below_knee=self.infinite_below_knee)

    def notes(self) -> Iterable[str]:
        """Warnings that go with every result by this code."""
        return ()

    def categorised(self, joint: Joint, concept: Concept, place: Place) -> Category | None:
        """The category of a place: the detail's own, or else the code's, or else the lender's."""
        own = [
            c
            for c in joint.classes
            if (c.concept, c.place) == (concept, place) and c.code in (self.name, None)
        ]
        if own and self.material == "steel":
            found = max(own, key=lambda c: c.code is not None)
            category = Category(found.fat, found.reason, found.source, "given by the detail")
            return category.lowered("von Mises stress") if concept == "notch" and self.von_mises else category
        if (listed := self.classify(joint, concept, place)) or self.name == self.lender:
            return listed
        lent = self.lent
        return (
            lent.categorised(replace(joint, classes=()), concept, place)
            if self.material in lent.materials
            else None
        )


def design_code(name: str, /, **choices: Any) -> DesignCode:
    """The registered code of this name, with a case's choices.

    >>> design_code("eurocode").title
    'EN 1993-1-9:2005'
    """
    name = choice(name, plugins.names("codes"))
    return plugins.load("codes", name, key="code")(**choices | {"name": name})
