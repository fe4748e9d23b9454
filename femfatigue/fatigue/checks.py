"""What is to be checked at a joint, whatever the loading: at each place, a design stress against a curve."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import KUGLER, Factor, partial_factor
from femfatigue.fatigue.factors.mild_notch import notch_floor
from femfatigue.fatigue.factors.misalignment import misalignment_factor, offset_of
from femfatigue.fatigue.joint import CONCEPTS, Component, Concept, Joint, Place
from femfatigue.fatigue.options import NOTCH_STRESSES, FatigueOptions
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.resistance import Resistance, resistance

__all__ = ["Stresses", "checks_of"]

_HOLD_THICKNESS_EFFECT = ("haibach", "xiao_yamada")
_EXTRAPOLATIONS = ("linear_fine", "quadratic", "linear_coarse")


@dataclass(frozen=True)
class Stresses:
    """The stress ranges that a model gave. A missing key, or None, means not computed.

    ``hot_spot`` and ``notch`` are keyed by stress method, such as ``linear_fine``, ``toe`` and ``root``.
    """

    nominal: float
    hot_spot: Mapping[str, float | None] = field(default_factory=dict)
    notch: Mapping[str, float | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in {"nominal": self.nominal, **self.hot_spot, **self.notch}.items():
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"stress {name} = {value!r}: must be a finite range in MPa, not negative")


def checks_of(
    joint: Joint, stresses: Stresses, extremes: Extremes, options: FatigueOptions
) -> tuple[dict[Concept, list[PlaceCheck]], list[str]]:
    """Each concept's checks, and the warnings. Design stresses are proportional to ``stresses``."""
    checks: dict[Concept, list[PlaceCheck]] = {}
    warnings: list[str] = []
    if not extremes.constant:
        options.design_code.refuse_without_curve()
    concepts = CONCEPTS if options.design_code.gives_lives else CONCEPTS[:1]
    plates: dict[Concept, list[PlaceCheck]] = {}
    for concept in sorted(concepts, key=lambda concept: concept != options.concept):
        checker = _Checker(concept, joint, stresses, extremes, options, plates=plates)
        checks[concept] = checker.checks()
        if options.concept in (concept, None):
            warnings += checker.warnings
        else:  # what is wrong with a concept that does not decide stops no pass
            warnings += [
                CodedWarning(w.code, w.text, w.severity) for w in map(CodedWarning.of, checker.warnings)
            ]
    warnings += _Checker("notch", joint, stresses, extremes, options).unseen_roots()
    return {concept: checks.get(concept, []) for concept in CONCEPTS}, list(dict.fromkeys(warnings))


def nominal_check(
    joint: Joint, name: str, stress: float, component: Component, options: FatigueOptions
) -> tuple[PlaceCheck, tuple[str, ...]]:
    """The check of the nominal stress along a weld, or of its shear, as a fillet; and its warnings."""
    reason = "fillet weld in shear" if component == "shear" else "continuous manual fillet, along the stress"
    category = options.design_code.category(f"{component}_fillet", reason)
    extremes = Extremes(-stress / 2, stress / 2, stress)
    found = resistance(joint, "nominal", "toe", options, extremes, component=component, stated=category)
    assert found is not None
    in_throat = component == "shear" and joint.kind == "longitudinal-weld" and not joint.fused
    check = found.check("root" if in_throat else "toe", name, stress, [partial_factor(options.gamma_ff)])
    return check, found.warnings


@dataclass
class _Checker:
    concept: Concept
    joint: Joint
    stresses: Stresses
    extremes: Extremes
    options: FatigueOptions
    warnings: list[str] = field(default_factory=list)
    plates: dict[Concept, list[PlaceCheck]] = field(default_factory=dict)
    """The checks of plain metal by their own concept, which the others share."""

    def checks(self) -> list[PlaceCheck]:
        found = {"nominal": self._nominal, "hot_spot": self._hot_spot, "notch": self._notch}[self.concept]()
        if not found:
            return []
        offset = offset_of(self.joint, self.options)
        self.warnings += self.options.design_code.misalignment_warnings(self.joint, self.concept, offset)
        return [*found, *self._beside_the_toe()]

    def _nominal(self) -> list[PlaceCheck]:
        stress = self.stresses.nominal
        if not (toe := self._resistance("nominal", "toe")):
            return []
        checks = [self._check("nominal", "toe", "nominal", stress, toe)]
        if root := self._resistance("nominal", "root"):
            checks.append(self._check("nominal", "root", "nominal", stress, root, extra=[self._throat()]))
        return checks

    def _hot_spot(self) -> list[PlaceCheck]:
        if not (found := self._hot_spot_stress()):
            return []
        rule, stress = found
        sized, usual = rule not in _HOLD_THICKNESS_EFFECT, None
        if not sized:
            usual = Category(100, f"{rule} holds the thickness effect", KUGLER, "read there")
        elif self.options.thickness_rule == "kugler" and self.joint.kind == "transverse-stiffener":
            usual = Category(100, "Kugler's size rule is made for FAT 100", KUGLER, "read there")
        toe = self._resistance("hot_spot", "toe", usual, sized=sized)
        return [self._check("hot_spot", "toe", f"hot_spot.{rule}", stress, toe)] if toe else []

    def _notch(self) -> list[PlaceCheck]:
        name, stress = self._notch_stress("toe")
        if stress is None:
            if any(value is not None for value in self.stresses.notch.values()):
                self._warn(
                    CodedWarning(
                        "stress-missing", f"There is no notch life, because {name} was not computed."
                    )
                )
            return []
        if not (toe := self._resistance("notch", "toe")):
            return []  # the root's life alone would pass for the joint's
        root = self._notch_root()
        if self._notch_stress("root")[1] is not None and not root:
            return []
        radius, t = self.joint.notch_radius, self.joint.thickness
        if not toe.category.stated and (t < 5) != (radius < 1):
            text = (
                f"The notch radius is {radius:g} mm on a plate of {t:g} mm; the concept is verified with "
                "1 mm for plates of 5 mm and more, and with 0.05 mm for thinner sheet."
            )
            self._warn(CodedWarning("notch-radius-unverified", text))
        if not toe.category.stated and self.options.notch_stress not in NOTCH_STRESSES:
            text = (
                f"{name} is set against the category for the principal stress at the reference radius; if it "
                "needs another, give that as fatigue.notch."
            )
            self._warn(CodedWarning("method-without-category", text))
        return [self._check("notch", "toe", name, stress, toe, floor=self._floor()), *root]

    def _beside_the_toe(self) -> list[PlaceCheck]:
        """Plain metal, which no weld outlives; and the root, once a treated toe no longer cracks first."""
        concept, treated = self.concept, self.options.treatment is not None
        if not treated and concept != "notch" and self._stated(concept, "toe"):
            return []  # the user's category stands alone, as in every other command
        local = self._hot_spot_stress() if treated and concept != "nominal" else None
        name, stress = (f"hot_spot.{local[0]}", local[1]) if local else ("nominal", self.stresses.nominal)
        checks = self._notch_root() if treated and concept != "notch" else []
        concept = "hot_spot" if local else "nominal"
        if concept not in self.plates:
            plate = resistance(self.joint, concept, "base metal", self.options, self.extremes)
            self.plates[concept] = [self._check(concept, "base metal", name, stress, plate)] if plate else []
        return [*checks, *self.plates[concept]]

    def unseen_roots(self) -> Iterator[str]:
        joint, decides = self.joint, self.options.concept
        if joint.kind == "butt":
            if joint.butt_weld.startswith("one-sided"):
                text = "A butt weld made from one side cracks from its root: only a nominal check sees that."
                yield CodedWarning("root-unseen", text, doubt=0 if decides in (None, "nominal") else math.inf)
            return
        if joint.fused or self._notch_stress("root")[1] is not None:
            return
        by_nominal = decides in (None, "nominal") and (
            joint.kind == "cruciform" or not self.options.treatment
        )
        # A hot-spot life is set against the root's nominal life, where there is one.
        by_nominal |= decides == "hot_spot" and bool(self._resistance("nominal", "root"))
        if self.options.treatment:
            why = "the toe is treated"
        elif joint.kind in ("cruciform", "cover-plate") and self._notch_stress("toe")[1] is not None:
            why = "the weld carries load"
        else:
            return
        text = f"The root may govern, since {why}, but its notch stress was not computed; model the root."
        yield CodedWarning("root-not-computed", text, doubt=0 if by_nominal else USUAL_DOUBT)

    def _warn(self, warning: CodedWarning) -> None:
        self.warnings.append(warning)

    def _hot_spot_stress(self) -> tuple[str, float] | None:
        wanted = self.options.hot_spot_rule
        if self.joint.kind == "edge-attachment" and "hot_spot_rule" not in self.options.model_fields_set:
            wanted = "quadratic"  # type b's only rule for a fine mesh
        for rule in (wanted, *_EXTRAPOLATIONS):
            if (stress := self.stresses.hot_spot.get(rule)) is not None:
                if rule != wanted:
                    text = f"There is no {wanted} hot-spot stress here, so the life uses {rule}."
                    self._warn(CodedWarning("hot-spot-rule-replaced", text))
                return rule, stress
        if others := [rule for rule, stress in self.stresses.hot_spot.items() if stress is not None]:
            text = f"There is no {wanted} stress; set fatigue.hot_spot_rule to one of {others}."
            self._warn(CodedWarning("stress-missing", text))
        return None

    def _notch_stress(self, place: Place) -> tuple[str, float | None]:
        method = self.options.notch_stress
        key = (
            place + NOTCH_STRESSES[method]
            if method in NOTCH_STRESSES
            else method
            if place == "toe"
            else place
        )
        return f"notch.{key}", self.stresses.notch.get(key)

    def _notch_root(self) -> list[PlaceCheck]:
        name, stress = self._notch_stress("root")
        if stress is None or not (root := self._resistance("notch", "root")):
            return []
        # A curve given for the toe may weaken a root of the same radius, but never strengthen it.
        toe, alike = self._stated("notch", "toe"), self.joint.radius_at("root") == self.joint.notch_radius
        if toe and alike and not root.category.stated and toe.fat < root.fat:
            root = resistance(
                self.joint, "notch", "root", self.options, stated=toe, own_curve=self.options.notch
            )
        return [self._check("notch", "root", name, stress, root)] if root else []

    def _stated(self, concept: Concept, place: Place) -> Category | None:
        options, key = self.options, _key(concept, place)
        if own := getattr(options, key):
            return options.design_code.stated(own.fat, f"fatigue.{key}")
        if options.category is not None and key == (options.concept or "nominal"):
            return options.design_code.stated(options.category, "fatigue.category", self.joint.thickness)
        return None

    def _resistance(
        self, concept: Concept, place: Place, usual: Category | None = None, *, sized: bool = True
    ) -> Resistance | None:
        options, key = self.options, _key(concept, place)
        found = resistance(
            self.joint,
            concept,
            place,
            options,
            self.extremes,
            stated=self._stated(concept, place) or usual,
            own_curve=getattr(options, key),
            treatment=options.treatment,
            sized=sized,
        )
        if found:
            self.warnings += (*found.warnings, *options.fit_warnings(key))
        elif concept == "notch":
            text = (
                "There is no notch life: notch categories hold only for a plain rounding of 1 or 0.05 mm, "
                f"not for this {place}'s real shape. Model that rounding, or give a curve as fatigue.{key}."
            )
            self._warn(CodedWarning("category-unknown", text))
        elif place == "toe":
            text = f"No {concept} category is known for a {self.joint.kind}; give fatigue.{key}."
            self._warn(CodedWarning("category-unknown", text))
        return found

    def _throat(self) -> Factor:
        t, welds, throat = self.joint.thickness, self.joint.load_carrying_welds, self.joint.effective_throat
        if not throat:
            raise InputError("Joint throat is missing; the nominal check of a root needs it, in mm")
        formula = f"{t:g} / ({welds} · {throat:.4g})"
        return Factor(name="throat", value=t / (welds * throat), formula=formula, source="equilibrium")

    def _floor(self) -> Factor | None:
        if not self.options.design_code.categorised(self.joint, "notch", "toe"):
            return None  # the floor belongs to the reference radius
        if not (found := self._hot_spot_stress()):
            text = "Without a hot-spot stress, the floor for mild notches was not checked."
            self._warn(CodedWarning("notch-floor-unchecked", text))
            return None
        return notch_floor(found[1])

    def _check(
        self,
        concept: Concept,
        place: Place,
        name: str,
        stress: float,
        found: Resistance,
        *,
        extra: Sequence[Factor] = (),
        floor: Factor | None = None,
    ) -> PlaceCheck:
        misaligned = misalignment_factor(self.joint, concept, self.options)
        partial = partial_factor(self.options.gamma_ff)
        return found.check(
            place, name, stress, (*extra, *([misaligned] if misaligned else []), partial), floor
        )


def _key(concept: Concept, place: Place) -> str:
    """The key of ``[fatigue]`` that holds a user's curve for a place."""
    return concept if place == "toe" else f"{concept}_root"
