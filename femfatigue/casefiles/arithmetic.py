"""Values that follow from others, such as ``0.4 * plate_thickness``. The text is parsed, and never run."""

from __future__ import annotations

import ast
import graphlib
import math
import numbers
import operator
import reprlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from femfatigue.errors import InputError

_MOST_CHARACTERS = 300
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "abs": abs,
    "sqrt": math.sqrt,
    # Rounded first, so that ceil(0.7 * 10) is 7.
    "ceil": lambda value: math.ceil(round(value, 9)),
    "floor": lambda value: math.floor(round(value, 9)),
    "round": lambda value, digits=0: math.floor(round(value * 10**digits, 9) + 0.5) / 10**digits,
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
    "tan": lambda degrees: math.tan(math.radians(degrees)),
}
_ALLOWED = f"write numbers with a decimal point, names, + - * / ^, brackets and {', '.join(_FUNCTIONS)}"


@dataclass(frozen=True)
class Formula:
    """The ``text`` that gives the value of ``key``. Angles are in degrees.

    >>> Formula("throat", "max(3, 0.4 * plate_thickness)").value({"plate_thickness": 12}.get)
    4.8
    """

    key: str
    text: str

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names that it uses, which may be dotted. Text that is not plain arithmetic is refused."""
        return tuple(dict.fromkeys(self._names(self._tree)))

    def value(self, lookup: Callable[[str], Any]) -> float:
        """To twelve digits, and an ``int`` if whole. ``lookup`` gives a name's number, or None."""
        known = {name: lookup(name) for name in self.names}
        for name, number in known.items():
            if isinstance(number, bool) or not isinstance(number, numbers.Real):
                state = "has no value" if number is None else f"is {reprlib.repr(number)}"
                raise self._refusal(f"{name} {state}; give it a number")
        try:
            found = float(f"{_value(self._tree, known):.12g}")
        except (ArithmeticError, ValueError):
            found = math.nan
        except TypeError:
            raise self._refusal("only min, max and round take several values; use a decimal point") from None
        if not math.isfinite(found):
            given = ", ".join(f"{name} = {number:g}" for name, number in known.items())
            raise self._refusal(
                f"gives no number{f' at {given}' * bool(given)}; check its roots and divisors"
            )
        return int(found) if found.is_integer() and abs(found) < 2**53 else found

    @cached_property
    def _tree(self) -> ast.expr:
        if len(self.text) > _MOST_CHARACTERS:
            raise self._refusal(f"is longer than {_MOST_CHARACTERS} characters; shorten it")
        text = self.text.strip().translate({ord("^"): "**", ord("×"): "*", ord("·"): "*", ord("−"): "-"})
        try:
            return ast.parse(text.replace("#", "?"), mode="eval").body
        except (SyntaxError, ValueError):
            raise self._refusal(f"is not arithmetic; {_ALLOWED}") from None

    def _names(self, node: ast.expr) -> Iterator[str]:
        if name := _dotted(node):
            yield name
            return
        match node:
            case ast.Constant(value) if type(value) in (int, float):
                parts = []
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                parts = [left, right]
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                parts = [operand]
            case ast.Call(ast.Name(function), parts, []) if function in _FUNCTIONS and parts:
                pass
            case _:
                raise self._refusal(f"{ast.unparse(node)!r} is not plain arithmetic; {_ALLOWED}")
        for part in parts:
            yield from self._names(part)

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.key} = {self.text[:_MOST_CHARACTERS]!r}: {reason}")


def in_order(formulas: Mapping[str, Formula], key_of: Callable[[str], str] = str) -> list[str]:
    """The keys of ``formulas``, each after those that it uses. ``key_of`` gives the key that a name means."""
    uses = {key: [key_of(name) for name in formula.names] for key, formula in formulas.items()}
    try:
        return [key for key in graphlib.TopologicalSorter(uses).static_order() if key in formulas]
    except graphlib.CycleError as error:
        circle = " from ".join(reversed(error.args[1]))
        raise InputError(f"a value follows from itself: {circle}; give one of them a number") from None


def _dotted(node: ast.expr) -> str | None:
    if isinstance(node, ast.Attribute):
        return (table := _dotted(node.value)) and f"{table}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _value(node: Any, known: Mapping[str, float]) -> float:
    if name := _dotted(node):
        return float(known[name])
    if isinstance(node, ast.Constant):
        return float(str(node.value))
    if isinstance(node, ast.Call):
        return float(_FUNCTIONS[str(_dotted(node.func))](*(_value(part, known) for part in node.args)))
    parts = (node.left, node.right) if isinstance(node, ast.BinOp) else (node.operand,)
    return _OPERATORS[type(node.op)](*(_value(part, known) for part in parts))
