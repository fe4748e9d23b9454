"""The answer of sizing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from femfatigue.errors import CodedWarning
from femfatigue.fatigue.verdict import Judgement, Unchecked, Verdict, answer
from femfatigue.output.blocks import Answer, Block
from femfatigue.output.to_json import fields_of, plain
from femfatigue.sweeps.goal import Unit
from femfatigue.sweeps.results import Sweep
from femfatigue.sweeps.summary import VERDICT, table_of, usual_columns

_KG_PER_MM3 = 7.85e-6


@dataclass(frozen=True)
class Sizing:
    """Which values of ``parameter`` pass for the required life. Every value named here was computed.

    ``value`` reaches it, and the next step beyond it does not: it is the smallest or the largest value that
    will do, as ``bound`` says. If all values do, it is the one with the shortest life, and ``bound`` is None.
    If none does, it is None. ``ranges`` are all the stretches that reach the life.

    Where something is minimised, ``values`` holds the answer for each key, and ``value`` is the first.
    """

    parameter: str
    required: float | None
    """None if a case of another kind says itself what it must endure."""
    unit: Unit
    value: float | None
    bound: Literal["at least", "at most"] | None
    ranges: tuple[tuple[float, float], ...]
    concept: str
    """The concept that gives ``life``."""
    life: float
    """At ``value``, or the longest found if there is none; ``inf`` if infinite."""
    warnings: tuple[str, ...]
    result: Any
    """At ``value``, with its verdict for the required life."""
    sweep: Sweep
    """Every value that was tried."""
    unchecked: tuple[Unchecked, ...] = ()
    """What kept the longest life from being a pass, if there is no value."""
    values: dict[str, float] = field(default_factory=dict)
    minimised: str | None = None
    """``steel``, ``weld`` or a formula."""
    least: float | None = None
    """Its value at the answer: a volume in mm³, unless it is a formula."""

    @property
    def verdict(self) -> Verdict:
        """That at ``value``. Without one, it is incomplete if a doubt alone stopped the best variant."""
        if self.value is not None:
            return "passes"
        return "incomplete" if self.unchecked else "fails"

    @property
    def passes(self) -> bool:
        return self.value is not None

    @property
    def reserve_factor(self) -> float | None:
        return self.result.reserve_factor if self.result else None

    @property
    def warning_codes(self) -> tuple[str, ...]:
        return tuple(CodedWarning.of(warning).code for warning in self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """What ``sweep --size --json`` prints under ``sizing``."""
        judged = {key: getattr(self, key) for key in ("verdict", "passes", "reserve_factor", "warning_codes")}
        return fields_of(self, without=("result", "sweep")) | plain(judged)

    def summary(self, columns: Sequence[str] = ()) -> Sequence[Block]:
        """What the terminal prints: the lives or other ``columns`` of each value tried, and the answer."""
        lists = answer(self.result or Judgement(unchecked=self.unchecked)).lists
        overview = self.sweep._overview
        table = table_of(
            overview, columns or [*usual_columns(overview, self.unit), *([] if self.concept else VERDICT)]
        )
        return [Answer(str(self), "", self.verdict, [table], lists)]

    def __str__(self) -> str:
        goal = _life(self.required, self.unit) if self.required else "the required life"
        life = f"{self.concept} life is {_life(self.life, self.unit)}".lstrip()
        if math.isnan(self.life):
            reserves = [row["reserve_factor"] for row in self.sweep._overview.rows]
            life = f"reserve factor is {self.reserve_factor or max(reserves):.3f}"
        if self.value is None:
            return f"No {self.parameter} that was tried passes for {goal}; at best, the {life}."
        if self.minimised:
            least, amount = f"{self.minimised}, {self.least:.6g},", self.least or 0
            if what := {"steel": "steel", "weld": "weld metal"}.get(self.minimised):
                least = f"{what}, {amount / 1e3:,.{int(amount < 1e5)}f} cm³ or {amount * _KG_PER_MM3:.4g} kg,"
            values = " and ".join(f"{key} = {value:.10g}" for key, value in self.values.items())
            return f"For {goal}, the least {least} is at {values}; there, the {life}."
        spans = " and ".join(f"{a:.10g}" if a == b else f"{a:.10g} to {b:.10g}" for a, b in self.ranges)
        if self.bound is None:
            return (
                f"Every {self.parameter} tried from {spans} reaches {goal}; at {self.value:.10g}, the {life}."
            )
        return (
            f"For {goal}, make {self.parameter} {self.bound} {self.value:.10g}; there, the {life}. "
            f"Of the range searched, {spans} will do."
        )


def _life(life: float, unit: str) -> str:
    words = unit.replace("remaining_", "more ")
    return "infinite" if math.isinf(life) else f"{life:{',.0f' if life >= 100 else '.3g'}} {words}"
