"""The bases of what users type and of what results hold: frozen, validated, and clear about faults."""

from __future__ import annotations

import difflib
import functools
import numbers
import reprlib
import typing
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from femfatigue.errors import InputError

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 300


def _number(value: Any) -> Any:
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise ValueError("must be a number; write it without quotes or a unit, with a decimal point")
    return value


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_number)]
Count = Annotated[int, Field(gt=0), BeforeValidator(_number)]


def length(low: float, high: float) -> BeforeValidator:
    """Hold a length to its plausible range in mm: ``Annotated[float, length(3, 300)]``."""

    def check(value: Any) -> Any:
        if _number(value) < 0 or (value == 0 and low > 0):
            raise ValueError(f"must be positive; give it in mm, from {low:g} to {high:g}")
        if value < low or value > high:
            hint = f"; if this is in metres, write {value * 1000:g}" if low <= value * 1000 <= high else ""
            raise ValueError(f"must be in mm, from {low:g} to {high:g}{hint}")
        return value

    return BeforeValidator(check)


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    names = sorted(known)
    close = difflib.get_close_matches(word.lower(), [name.lower() for name in names], n=1)
    if close:
        return f"did you mean {next(name for name in names if name.lower() == close[0])!r}?"
    return "choose from " + ", ".join(names)


def choice(word: Any, known: Collection[Any]) -> Any:
    """A choice as ``known`` spells it, whatever its letter case; the word itself if it is none of them.

    >>> choice("TENSION", ["tension", "bending"]), choice("shear", ["tension", "bending"])
    ('tension', 'shear')
    """
    if not isinstance(word, str) or word in known:
        return word
    fitting = {name for name in known if isinstance(name, str) and name.casefold() == word.casefold()}
    return fitting.pop() if len(fitting) == 1 else word


def _literals(annotation: Any) -> Iterator[str]:
    arguments = typing.get_args(annotation)
    if typing.get_origin(annotation) is typing.Literal:
        yield from (argument for argument in arguments if isinstance(argument, str))
    else:
        yield from (word for argument in arguments for word in _literals(argument))


@functools.cache
def _choices(model: type[BaseModel]) -> dict[str, tuple[set[str], dict[str, set[str]]]]:
    """By key: its choices, and those that tell apart the kinds of table that it may hold."""
    found = {}
    for name, field in model.model_fields.items():
        kinds, inner = list(tables_of(field.annotation)), dict[str, set[str]]()
        for kind in kinds if len(kinds) > 1 else ():
            for key, own in kind.model_fields.items():
                inner.setdefault(key, set()).update(_literals(own.annotation))
        if (words := set(_literals(field.annotation))) or inner:
            found[field.alias or name] = words, inner
    return found


def _spelt(value: Any, words: set[str], inner: Mapping[str, set[str]]) -> Any:
    if type(value) in (list, tuple):
        return type(value)(_spelt(item, words, inner) for item in value)
    if isinstance(value, dict):
        return {choice(key, words): choice(item, inner.get(key, words)) for key, item in value.items()}
    return choice(value, words)


class Spec(BaseModel):
    """A table of a case file. Building one from bad values raises :class:`InputError`.

    A validator raises ``ValueError`` with the remedy; the key and the value are added here.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(_explain(type(self), error, "", "")) from None

    # Pydantic would otherwise call __init__ for nested tables, and lose the path of their keys.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @model_validator(mode="before")
    @classmethod
    def _choices_in_any_case(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        choices = _choices(cls)
        return {
            key: _spelt(value, *choices[key]) if key in choices else value for key, value in values.items()
        }

    @classmethod
    def parse(cls, values: Any, *, source: str = "", table: str = "") -> Self:
        """Validate ``values``, read from the file ``source`` under the key ``table``."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(_explain(cls, error, source, table)) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some values changed; what was left to its default stays so."""
        return type(self)(**{name: getattr(self, name) for name in self.model_fields_set} | changes)


class ResultPart(BaseModel):
    """A frozen part of a result, which goes to JSON and back."""

    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


def tables_of(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a field of this type may hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from tables_of(argument)


def _keys_at(model: type[BaseModel], path: Iterable[str | int]) -> set[str]:
    models = [model]
    for part in path:
        fields = [m.model_fields[part] for m in models if isinstance(part, str) and part in m.model_fields]
        models = [table for field in fields for table in tables_of(field.annotation)] or models
    return {field.alias or name for m in models for name, field in m.model_fields.items()}


def _explain(model: type[BaseModel], error: ValidationError, source: str, table: str) -> str:
    lines, problems = [], error.errors(include_url=False)
    for problem in problems:
        path, value = problem["loc"], problem["input"]
        if problem["type"] == "too_short" and any(
            one["loc"][: len(path)] == path != one["loc"] for one in problems
        ):
            continue  # only because a faulty item was dropped
        key = ".".join(
            str(part + 1 if isinstance(part, int) else part) for part in (table, *path) if part != ""
        )
        reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
        if problem["type"] == "string_type":
            reason = "must be text; write it in quotes"
        if problem["type"] == "extra_forbidden":
            line = f"{key} is not a known key; {suggest(str(path[-1]), _keys_at(model, path[:-1]))}"
        elif problem["type"] == "missing":
            line = f"{key} is missing; add it"
        elif problem["type"] == "model_type":
            line = f"{key} = {value!r}: must be a table, such as [{key}]"
        elif isinstance(value, Mapping | BaseModel):
            line = f"{key}: {reason}" if key else reason
        else:
            line = f"{key} = {_SHORT.repr(value)}: {reason}"
        lines.append(f"{source}: {line}" if source else line)
    return "\n".join(dict.fromkeys(lines))
