"""From the stresses of a joint to its lives by the nominal, hot-spot and notch concepts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol

from pydantic import BaseModel, ConfigDict

from femfatigue.errors import CodedWarning
from femfatigue.fatigue.checks import Stresses, checks_of
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.extremes import Extremes, extremes_of
from femfatigue.fatigue.factors.factor import USER
from femfatigue.fatigue.joint import CONCEPTS, Concept, Joint
from femfatigue.fatigue.miner import CalendarRule
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.resistance import material_warnings
from femfatigue.fatigue.timeline import Timeline
from femfatigue.fatigue.variable_amplitude import life_figures
from femfatigue.loading.calendar import Calendar
from femfatigue.loading.in_phase import Blocks, Constant

__all__ = ["Life", "Lives", "Stresses", "assess"]

Checks = dict[Concept, list[PlaceCheck]]

_LEAST_CYCLES = 1e4


class Loads(Protocol):
    """The ``[load]`` table of a case."""

    def loading(self, nominal_range: float) -> Constant | Blocks | Calendar:
        """Its loading, at a joint whose largest nominal range is that."""


class Life(PlaceCheck):
    """The life of the place that governs a concept; ``others`` are the places that do not.

    ``cycles`` is None for an infinite life. With ``load.cycles``, ``utilisation`` is the design stress over
    the curve's strength at that many cycles, and ``damage`` the share of the life that they use.
    ``reserve_factor`` is the least of this place and the ``others``.
    ``untreated_cycles`` is the life that a treated toe would have had as welded.

    Under a spectrum or traffic the stresses are those of the largest range, ``cycles`` counts every range,
    and ``damage`` is that of one block, or of the traffic so far. ``equivalent_range`` does that damage
    in two million cycles. Years are None if infinite, or if the load tells no time.
    """

    cycles: float | None
    utilisation: float | None
    damage: float | None
    reserve_factor: float | None = None
    untreated_cycles: float | None = None
    rule: CalendarRule | None = None
    equivalent_range: float | None = None
    years: float | None = None
    remaining_years: float | None = None
    timeline: Timeline | None = None
    others: tuple[Life, ...] = ()


class Lives(BaseModel):
    """The life by each concept; None where the stress was not computed or no class applies."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    nominal: Life | None = None
    hot_spot: Life | None = None
    notch: Life | None = None

    def deciding(self, concept: Concept | None = None) -> dict[Concept, Life]:
        """The lives that a verdict rests on: that of the concept named, or else all."""
        return {name: life for name in CONCEPTS if concept in (name, None) and (life := getattr(self, name))}

    def reserve_factor(self, concept: Concept | None = None) -> float | None:
        """The least of the deciding lives; None if the load gives no design cycles, or there is no life.

        Where the concept named has no life, a warning stops the pass, and the others may still fail.
        """
        lives = (self.deciding(concept) or self.deciding()).values()
        return min((_reserve(life) for life in lives if life.utilisation is not None), default=None)

    @property
    def utilisation(self) -> float | None:
        """The highest utilisation of any concept; None if the load gives no design cycles."""
        lives = (self.nominal, self.hot_spot, self.notch)
        return max(
            (life.utilisation for life in lives if life and life.utilisation is not None), default=None
        )


def assess(
    joint: Joint,
    stresses: Stresses,
    load: Loads,
    options: FatigueOptions | None = None,
    *,
    youngs_modulus: float | None = None,
    history: Callable[[PlaceCheck, Any], tuple[float, Any]] | None = None,
    revised: Callable[[Checks, Any], Checks] | None = None,
    extremes: Extremes | None = None,
) -> tuple[Lives, list[str]]:
    """The lives of a joint, and the warnings that go with them. ``youngs_modulus`` is the model's.

    Where places do not follow the nominal history, ``history`` gives each one's own from that one, after
    the stress in it that goes with the check's. ``revised`` adds to the checks, given the nominal history.
    ``extremes`` take the place of that history's in the codes' limits.

    >>> from femfatigue import Load
    >>> joint = Joint(kind="transverse-stiffener", thickness=12, attachment_thickness=8)
    >>> lives, warnings = assess(joint, Stresses(nominal=160), Load(nominal_stress=160))
    >>> lives.nominal.fat, round(lives.nominal.cycles)
    (80.0, 250000)
    """
    options = options or FatigueOptions()
    loading = load.loading(stresses.nominal)
    extremes = extremes or extremes_of(loading, options.permanent_stress or 0.0)
    checks, warnings = checks_of(joint, stresses, extremes, options)
    checks = revised(checks, loading) if revised else checks

    known: dict[int, Life] = {}  # several concepts may share a check

    def life(check: PlaceCheck) -> Life:
        if id(check) not in known:
            reference, own = history(check, loading) if history else (stresses.nominal, loading)
            values, found = life_figures(check, reference, own, options)
            warnings.extend(found)
            known[id(check)] = Life(**vars(check), **values)
        return known[id(check)]

    lives = {name: _governing(list(map(life, found)), options) for name, found in checks.items() if found}
    warnings += [*loading.warnings, *_life_warnings(lives, options), *_unused_keys(loading, options)]
    places = (
        place
        for name, one in lives.items()
        if options.concept in (name, None)
        for place in (one, *one.others)
    )
    if youngs_modulus and any(place.source != USER and place.place != "base metal" for place in places):
        warnings += material_warnings(youngs_modulus, options)
    return Lives.model_validate(lives), list(dict.fromkeys(warnings))


def _unused_keys(loading: Constant | Blocks | Calendar, options: FatigueOptions) -> Iterator[str]:
    varies = not isinstance(loading, Constant)
    if varies and options.treatment:
        yield CodedWarning(
            "treatment-under-spectrum",
            "The treatment's gain is that for the largest range at constant amplitude; "
            "overloads and high means in a spectrum can undo it.",
        )
    for key, field in () if varies else DamageOptions.model_fields.items():
        if (
            key in options.model_fields_set
            and not key.startswith("gamma")
            and getattr(options, key) != field.default
        ):
            text = f"fatigue.{key} acts only on a spectrum or traffic, so it is not in these lives."
            yield CodedWarning("key-unused", text)


def _governing(lives: list[Life], options: FatigueOptions) -> Life:
    """The shortest life, or of infinite ones the nearest to its fatigue limit.

    Beside an untreated weld, plain metal is listed only where it is the weakest.
    """
    first, *others = sorted(
        lives, key=lambda life: (_length(life), -life.design_stress / life.curve.knee_stress)
    )
    weakest = min(first, *others, key=_reserve) if others else first
    listed = (life for life in others if options.treatment or life.place != "base metal" or life is weakest)
    return first.model_copy(update={"others": tuple(listed), "reserve_factor": weakest.reserve_factor})


def _reserve(life: Life) -> float:
    return math.inf if life.reserve_factor is None else life.reserve_factor


def _length(life: Life) -> float:
    return life.cycles or math.inf


def _life_warnings(lives: Mapping[Concept, Life], options: FatigueOptions) -> Iterator[str]:
    if options.concept and options.concept not in lives:
        yield CodedWarning(
            "concept-missing",
            f"fatigue.concept = {options.concept!r} is to decide, but there is no such life; compute its "
            "stress and give it a category, or name another concept.",
            doubt=math.inf,
        )
    if any(_length(life) < _LEAST_CYCLES and not life.curve.limit_only for life in lives.values()):
        text = "A life is under 10 000 cycles, where S-N curves do not hold; check for yielding."
        yield CodedWarning("low-cycle", text)
    places = [place for life in lives.values() for place in (life, *life.others)]
    if hot_spot := lives.get("hot_spot"):
        first = min((_length(life) for life in lives.values() if life.place == "root"), default=math.inf)
        # Where the hot-spot life decides alone, any root's shortfall is a doubt on its stress.
        least = min((_reserve(place) for place in places if place.place == "root"), default=math.inf)
        short = options.concept == "hot_spot" and least < _reserve(hot_spot)
        if short or (hot_spot.place != "root" and first < _length(hot_spot)):
            yield CodedWarning(
                "root-before-toe",
                "The root cracks sooner than the hot-spot life says: that concept sees only the toe.",
                doubt=_reserve(hot_spot) / least - 1 if short else 0.0,
            )
    if any(p.untreated_curve and (p.untreated_cycles or math.inf) > _length(p) * (1 + 1e-9) for p in places):
        yield CodedWarning(
            "treatment-shortens",
            "At this stress and stress ratio the treatment's rule gives a shorter life than the toe has as "
            "welded (untreated_cycles); the rule sets no floor, so its life is the one given.",
            "note",
        )
