"""The kinds of value that several tables of a bridge case take."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler

from femfatigue.loading.plausible import YEAR
from femfatigue.spec import Number

MOST_LANES = 12
Year = Annotated[Number, YEAR]


def _metres(value: Any) -> Any:
    if isinstance(value, int | float) and not 0.3 <= value <= 500:
        hint = f"; if this is in mm, write {value / 1000:g}" if 300 <= value <= 5e5 else ""
        raise ValueError(f"must be in metres, from 0.3 to 500{hint}")
    return value


def as_list(value: Any) -> Any:
    """Lets one value or table stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


class OneOrMore:
    """Marks a list for which a single item may stand, in the parser and in the JSON schema."""

    @staticmethod
    def __get_pydantic_core_schema__(source: Any, handler: GetCoreSchemaHandler) -> Any:
        return BeforeValidator(as_list).__get_pydantic_core_schema__(source, handler)

    @staticmethod
    def __get_pydantic_json_schema__(schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        several = handler(schema)
        return {"anyOf": [several, several["items"]]}


Metres = Annotated[Number, BeforeValidator(_metres)]
