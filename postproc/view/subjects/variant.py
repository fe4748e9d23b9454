"""A sweep, whose variants are shown in turn; or one of them."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from femfatigue.chain.result import Result
from femfatigue.errors import InputError
from femfatigue.sweeps import Sweep, Variant

from ..scene import Scene, Variants
from . import scene_of


def scene(subject: object) -> Scene | None:
    if isinstance(subject, Sweep):
        return sweep_scene(subject)
    if not isinstance(subject, Variant):
        return None
    result = subject.result
    if result is None:
        raise InputError(f"variant {subject.label!r} has no result: {subject.error}; choose another")
    if not isinstance(result, Result):
        raise InputError(
            f"a sweep of {result.kind} cases keeps no model to show; view a variant's case itself"
        )
    given = {key: value for key, value in subject.parameters.items() if value is not None}
    values = ", ".join(f"{key} = {value:{'.6g' * isinstance(value, float)}}" for key, value in given.items())
    return replace(scene_of(result), title=f"Variant {subject.label}: {values}")


def sweep_scene(sweep: Sweep, label: str | None = None) -> Scene:
    """That of one variant, by default the first with a result, which leads to all the others."""

    @lru_cache(maxsize=4)
    def of(label: str) -> Scene:
        own = scene_of(sweep.variant(label))
        return replace(own, warnings=(*sweep._table_warnings, *own.warnings), variants=variants, label=label)

    def has_fields(label: str) -> bool:
        return bool(getattr(sweep.variant(label).result, "levels", None))

    variants = Variants(tuple(variant.label for variant in sweep if not variant.error), of, has_fields)
    return of(label or min(sweep, key=lambda variant: bool(variant.error)).label)
