"""``femfatigue fit``: an S-N curve from fatigue tests."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from femfatigue.cli import files
from femfatigue.cli.output import json_option, print_blocks, print_json, print_warnings
from femfatigue.errors import InputError
from femfatigue.runtime.atomic_write import all_or_none

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("fit")
@click.argument("tests")
@click.option("--slope", type=float, metavar="M", help="Prescribe the slope; it is fitted if left out.")
@click.option(
    "--runouts",
    type=click.Choice(["omit", "censor"]),
    default="omit",
    show_default=True,
    help="Leave run-outs out, or use them by maximum likelihood.",
)
@click.option("--survival", default=0.95, show_default=True, help="Of the characteristic line.")
@click.option("--yield-strength", type=float, help="Leave out tests that peak above 0.95 of this, MPa.")
@click.option("--stress-ratio", type=float, help="R of the tests, if the table has no such column.")
@click.option("--max-cycles", type=float, help="Leave out tests that lasted longer, such as 1e7.")
@click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Use only these rows. Repeatable.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The table's decimal mark, where in doubt.")
@files.column_option
@click.option("--out", type=_FILE, metavar="FILE.json", help="Save the fit, to be named as a case's curve.")
@click.option("--plot", type=_FILE, metavar="FILE.png", help="Draw the tests, the line and its bands.")
@json_option
def command(
    tests: str, where: tuple[str, ...], out: Path | None, plot: Path | None, as_json: bool, **settings: Any
) -> None:
    """Fit an S-N curve to TESTS, a table with the columns stress_range, cycles and runout."""
    from femfatigue.fatigue.fitting.fit import fit
    from femfatigue.fatigue.fitting.summary import fit_summary

    files.check_outputs([tests], [], picture=plot)
    result = fit(tests, where=_conditions(where), **settings)
    with all_or_none():
        if out:
            files.say_saved(result.save(out))
        if plot:
            files.save_plot(partial(files.plots().plot_fit, result), plot)
    print_warnings(result.warnings)
    if as_json:
        print_json(result.model_dump(mode="json"))
    else:
        print_blocks(fit_summary(result, tests))


def _conditions(where: tuple[str, ...]) -> dict[str, str]:
    conditions: dict[str, str] = {}
    for condition in where:
        column, equals, value = (part.strip() for part in condition.partition("="))
        if not (column and equals) or column in conditions:
            raise InputError(f"--where {condition}: write COLUMN=VALUE, such as girder=SC, each column once")
        conditions[column] = value
    return conditions
