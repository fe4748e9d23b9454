"""What is found for one member of a bridge: plain, frozen, and whole enough for a calculation report."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from femfatigue.bridge.lambdas import LambdaCheck, OnrLife
from femfatigue.bridge.stages import HistoricalCheck
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage import Damage
from femfatigue.fatigue.joint import Concept
from femfatigue.fatigue.miner import CalendarRule
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.timeline import Earlier, Timeline
from femfatigue.fatigue.verdict import Judged
from femfatigue.loading.calendar import Period
from femfatigue.output.to_json import fields_of, plain
from femfatigue.traffic.influence import InfluenceLine
from femfatigue.traffic.passages import History, Lm71Range

__all__ = ["CodeChecks", "ConceptLife", "MemberResult", "RecordComparison", "TrainRun"]


@dataclass(frozen=True)
class TrainRun:
    """One train of the present traffic, alone on the track that stresses the member most."""

    name: str
    per_day: float
    weight_kn: float
    speed_kmh: float | None
    dynamic_factor: float
    max_range: float
    damage_share: float
    """Of the damage that the trains do without meetings, by the modified rule."""
    history: History


@dataclass(frozen=True)
class ConceptLife:
    """The life by one stress concept, at the place that governs it."""

    fat: float
    stress_factor: float
    """The concept's stress over the nominal stress, without γ_Ff."""
    curve: Curve
    """Without γ_Mf."""
    timeline: Timeline
    check: PlaceCheck | None
    """Where the detail category and each factor come from."""
    reserve_factor: float
    """The least of the concept's places."""
    earlier: Earlier = ()
    """The curves before a treatment or another change, each after the year in which it ended."""
    earlier_checks: tuple[PlaceCheck, ...] = ()
    """Where those come from, if the member was given its categories."""


@dataclass(frozen=True)
class RoadFactors:
    """What the λ method of a road rests on."""

    region: str
    lane: int
    """The one that stresses the member most, from 1."""
    lane_ranges: tuple[float, ...]
    lambda_max: float | None
    second_vehicle: bool
    design_strength: float
    """FAT / (γ_Ff γ_Mf) in terms of nominal stress, MPa."""
    provenance: str
    extremes: tuple[float, float]
    """The lowest and highest stress while the lorry alone crosses in that lane, MPa."""
    lorry_weight_kn: float
    lorries_per_year: float
    """In that lane. Where traffic or member change, the number that does the mean harm of all years."""
    lane_harm: tuple[float, ...]
    """N Δσ⁵ of each lane over that of this one."""


@dataclass(frozen=True)
class RailFactors:
    """What the λ method of a railway rests on."""

    tracks: tuple[Lm71Range, ...]
    """Empty if the range was given."""
    million_tonnes_per_year: float
    years: float
    track_ratio: float
    meeting_share: float
    fat: float
    """For nominal stress, of the member at its weakest."""
    passage_factor: float
    """On the member's own α."""


@dataclass(frozen=True)
class StudInteraction:
    """A stud together with the flange that it stands on; a utilisation is 1 over a reserve factor."""

    flange: str
    flange_utilisation: float
    stud_utilisation: float
    limit: float
    source: str

    @property
    def reserve_factor(self) -> float:
        """By how much the ranges of both may be multiplied."""
        total = self.flange_utilisation + self.stud_utilisation
        return self.limit / total if total else math.inf


@dataclass(frozen=True)
class CodeChecks:
    """The quick checks on the nominal stress under LM71, or on a road under FLM3."""

    lm71_range: float
    phi2: float
    lambda_method: LambdaCheck
    safety: float
    """Stage 1: ν, the strength over the equivalent range. The smallest has priority."""
    historical: HistoricalCheck | None
    historical_note: str
    """Why stage 2 does not apply, if it does not."""
    passed_stage: int | None
    """1 or 2, if that stage shows that the member lasts until the required year."""
    onr: OnrLife | None
    reserve_factor: float
    """By the better of the two stages."""
    road: RoadFactors | None = None
    rail: RailFactors | None = None


@dataclass(frozen=True)
class RecordComparison:
    """A measured record beside the computed traffic of as many days; both are assessed alike."""

    speed_factor: float
    """By which the measured ranges were multiplied."""
    count_factors: tuple[float, ...]
    """By which the model's trains were multiplied, on each track, to match the counted traffic."""
    measured: Damage
    computed: Damage | None
    ratio: float | None
    """The measured over the computed equivalent range."""
    reserve_factor: float
    """If the measured spectrum acted for the whole required life."""
    stress_ratio: float | None = None
    """The factor on the computed ranges that gives them the measured Σ n S⁵."""
    calibrated: bool = False
    """Whether the member's history is multiplied by it."""


@dataclass(frozen=True)
class MemberResult(Judged):
    """One member. What needs a stress history is None or empty if it has only an ``lm71_range``."""

    name: str
    concept: Concept
    rule: CalendarRule
    timeline: Timeline | None
    """Its life, by that concept and rule."""
    rules: dict[CalendarRule, Timeline]
    concepts: dict[Concept, ConceptLife]
    length_m: float | None
    determinant_length_m: float | None
    lines: tuple[InfluenceLine, ...]
    """Nominal stress per kN of axle load on each track."""
    trains: tuple[TrainRun, ...]
    periods: tuple[Period, ...]
    """The nominal spectrum of a year in each period."""
    present: Damage | None
    """One year of the present traffic, in the concept's stress."""
    checks: CodeChecks | None
    comparison: RecordComparison | None
    reserve_factor: float
    """By how much every range, past and future, may be multiplied; infinite without traffic."""
    warnings: tuple[str, ...]
    design_damage: float | None = None
    """The damage by the required year."""
    road: bool = False
    """Whether its traffic is lorries in lanes."""
    interaction: StudInteraction | None = None
    required_year: float | None = None

    @property
    def by_lambda(self) -> bool:
        """Whether the λ method of roads gives its life and its verdict."""
        return bool(self.checks and self.checks.road)

    def to_dict(self) -> dict[str, Any]:
        """Standard JSON values, in which each damage sum has its spectrum."""
        values = fields_of(self) | plain(self._judgement)
        sums = [(values["present"], self.present)]
        for name in ("measured", "computed") if self.comparison else ():
            sums.append((values["comparison"][name], getattr(self.comparison, name)))
        for printed, damage in sums:
            if damage:
                printed["spectrum"] = plain(damage.spectrum)
        return values
