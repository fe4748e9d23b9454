"""One seams case by several codes, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from femfatigue.errors import CodedWarning
from femfatigue.fatigue.verdict import Judged, Judgement, Unchecked, answer, judge
from femfatigue.output.blocks import Block, Cell, Table, Text, reserve
from femfatigue.output.to_json import plain
from femfatigue.seams.case import SeamCase
from femfatigue.seams.result import SeamResult
from femfatigue.seams.summary import TOP

_TYPED = (
    "A FAT class that the case states is used with every code, on that code's curve and with its factors. "
    "The partial factors are the case's own."
)


@dataclass(frozen=True, eq=False)
class CodeComparison(Judged):
    """It passes only if the case passes by every code."""

    case: SeamCase
    results: Mapping[str, SeamResult]
    refused: Mapping[str, str]
    """Why a code cannot assess this case."""
    warnings: tuple[str, ...] = ()

    @property
    def reserve_factor(self) -> float:
        """The least by any code."""
        return min(result.reserve_factor for result in self.results.values())

    def _judge(self) -> Judgement:
        unchecked = [
            Unchecked(code="code-refused", place=code, reason=why) for code, why in self.refused.items()
        ]
        warnings: list[str] = []
        for code, result in self.results.items():
            unchecked += [
                item.model_copy(update={"place": f"{code}, {item.place}".rstrip(", ")})
                for item in result.unchecked
            ]
            for warning in map(CodedWarning.of, result.warnings):  # each result has weighed its own doubts
                shared = all(warning in other.warnings for other in self.results.values())
                warning = warning.reworded(warning.text, doubt=0.0)
                warnings.append(warning if shared else warning.at(code))
        excluded = dict.fromkeys(item for result in self.results.values() for item in result.excluded)
        return judge(self.reserve_factor, warnings, unchecked, skipped=excluded)

    def to_dict(self) -> dict[str, Any]:
        """The joint verdict, and under ``codes`` each code's own result."""
        codes = {code: result.to_dict() for code, result in self.results.items()}
        return {"format": 1, "title": self.case.title, **plain(self._judgement), "codes": codes}

    def summary(self, top: int = TOP) -> Sequence[Block]:
        """The reserve factors of the ``top`` worst seams by each code, and the verdicts."""
        seams: dict[str, dict[str, Cell]] = {}
        least: dict[str, float] = {}
        for code, result in self.results.items():
            for rank, seam in enumerate(result.seams):
                name, factor = seam["seam"], seam["reserve_factor"]
                key = f"codes.{code}.seams.{rank}.reserve_factor"
                seams.setdefault(name, {})[code] = reserve(factor, key=key, none="infinite")
                least[name] = min(least.get(name, float("inf")), factor or float("inf"))
        names = sorted(least, key=least.__getitem__)[:top]
        rows: list[list[Cell]] = [[name, *(seams[name][code] for code in self.results)] for name in names]
        rows.append(["Verdict", *(str(result.verdict) for result in self.results.values())])
        caption = f"Reserve factors by code, for {len(names)} of {len(least)} seams."
        table = Table(["Seam", *self.results], rows, caption, strong={len(names)})
        worst = min(self.results.values(), key=lambda result: result.reserve_factor)
        text = f"The seam {names[0]} governs, by {worst.code_name}."
        return [answer(self, text, [table, Text(_TYPED, note=True)])]
