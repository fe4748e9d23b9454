"""The result of a bridge assessment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from femfatigue.bridge.member_result import MemberResult
from femfatigue.bridge.summary import summary
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.verdict import Judged, Judgement, judge
from femfatigue.output.blocks import Block
from femfatigue.output.to_json import fields_of, plain
from femfatigue.runtime.inputs import TableRead
from femfatigue.traffic.case import BridgeCase

__all__ = ["BridgeResult"]


@dataclass(frozen=True)
class BridgeResult(Judged):
    """The members in order of priority, so that the first governs."""

    case: BridgeCase
    members: tuple[MemberResult, ...]
    model: Any
    """The :class:`femfatigue.Result` of the ``[detail]``, or None."""
    warnings: tuple[str, ...]
    tables_read: tuple[TableRead, ...] = ()
    models: dict[str, Any] = field(default_factory=dict)
    """The results of the members' own details, by member."""

    def _judge(self) -> Judgement:
        """Each member has weighed its doubts against its own margin."""
        unchecked = [
            item.model_copy(update={"place": member.name, "reason": str(item)})
            for member in self.members
            for item in member.unchecked
        ]
        warnings = [
            warning.reworded(warning.text, doubt=0.0) for warning in map(CodedWarning.of, self.warnings)
        ]
        return judge(self.reserve_factor, warnings, unchecked, self.case.exclude)

    def summary(self, *, all_rules: bool = False) -> Sequence[Block]:
        """What the terminal prints; with ``all_rules``, the lives by the rules that do not decide too."""
        return summary(self.case, self.members, self._judgement, all_rules=all_rules)

    @property
    def reserve_factor(self) -> float:
        """The least of the members'."""
        return min(member.reserve_factor for member in self.members)

    def to_dict(self) -> dict[str, Any]:
        """Standard JSON values, headed by the governing member's figures; an infinite life is None."""
        first = self.members[0]
        life = {key: getattr(first.timeline, key, None) for key in ("damage", "remaining_years", "end_year")}
        head = {"format": 1, "governing": first.name, **life, "required_year": self.case.bridge.required_year}
        return plain(head) | fields_of(self) | plain(self._judgement)
