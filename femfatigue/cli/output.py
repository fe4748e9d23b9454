"""What all subcommands share: their common flags, and how they hand over an assessment."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from femfatigue.errors import InputError
from femfatigue.output.blocks import Block, Heading
from femfatigue.output.terminal import print_blocks as print_blocks
from femfatigue.output.terminal import print_progress as print_progress
from femfatigue.output.terminal import print_warnings as print_warnings
from femfatigue.output.to_json import json_text

if TYPE_CHECKING:
    from femfatigue.fatigue.verdict import Assessment

json_option = click.option(
    "--json",
    "as_json",
    is_flag=True,
    callback=lambda ctx, _, value: ctx.meta.setdefault("as_json", value),
    help="Print one JSON value and nothing else.",
)
set_option = click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Change a case value. Repeatable."
)
all_rules_option = click.option(
    "--all-rules", is_flag=True, help="Also print the damage rules that do not decide."
)
check_option = click.option("--check", is_flag=True, help="Exit with 1 unless the verdict is a pass.")


def print_json(value: Any, *, bulk: bool = False) -> None:
    """Print one value as standard JSON; see :func:`json_text` for ``bulk``."""
    click.echo(json_text(value, bulk=bulk))


def show(
    result: Assessment,
    as_json: bool,
    check: bool,
    *,
    summary: Sequence[Block] | None = None,
    needs: str = "a required life",
) -> None:
    """Print an assessment, and with ``check`` exit with 1 unless it passes.

    ``needs`` is what the case must state to have a verdict.
    """
    if as_json:
        print_json(result.to_dict())
    else:
        title = getattr(getattr(result, "case", None), "title", "")
        print_blocks([*[Heading(title)] * bool(title), *(summary or result.summary())])
    print_warnings(result.warnings)
    if check:
        check_verdict(result.verdict, needs)


def check_verdict(verdict: str | None, needs: str) -> None:
    """What ``--check`` does."""
    if verdict is None:
        raise InputError(f"--check needs {needs}; without it there is no verdict")
    if verdict != "passes":
        click.echo(f"The check failed: the verdict is {verdict!r}.", err=True)
        raise click.exceptions.Exit(1)
