"""``femfatigue bridge``: the remaining life of a bridge's members under traffic."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from femfatigue.cli import files
from femfatigue.cli.output import (
    all_rules_option,
    check_option,
    json_option,
    print_json,
    print_progress,
    set_option,
    show,
)
from femfatigue.runtime.atomic_write import all_or_none

if TYPE_CHECKING:
    from femfatigue.bridge.results import BridgeResult
    from femfatigue.traffic.case import BridgeCase


@click.command()
@click.argument("case", type=click.Path(path_type=Path))
@set_option
@click.option(
    "--plots",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Save each member's influence line, passage, spectrum and damage over the years.",
)
@click.option(
    "--alpha",
    "lengths",
    type=float,
    multiple=True,
    metavar="SPAN_M",
    help="In place of the assessment, derive α of this traffic for a span in metres; may be repeated.",
)
@all_rules_option
@check_option
@json_option
def command(
    case: Path,
    assignments: tuple[str, ...],
    plots: Path | None,
    lengths: tuple[float, ...],
    all_rules: bool,
    check: bool,
    as_json: bool,
) -> None:
    """Run the traffic of CASE over its members; give the damage so far and the years that remain.

    `femfatigue new bridge` prints a case to start from. With --set, member.fat=71 changes
    every member, and traffic.2.speed_kmh=80 the second period.
    """
    from femfatigue.casefiles.reading import parse_changes
    from femfatigue.traffic import assess_bridge, read_bridge

    bridge = read_bridge(case, parse_changes(assignments))
    if lengths:
        if plots or check:
            raise click.UsageError("--alpha assesses nothing; leave out --plots and --check")
        _print_alpha(bridge, lengths, as_json)
        return
    if plots:
        plots.mkdir(parents=True, exist_ok=True)
    result = assess_bridge(bridge, progress=print_progress)
    if plots:
        _save(result, plots)
    show(result, as_json, check, summary=result.summary(all_rules=all_rules))


def _print_alpha(case: BridgeCase, lengths: tuple[float, ...], as_json: bool) -> None:
    from femfatigue.bridge.alpha import BEAMS, alpha_factors
    from femfatigue.output.blocks import Cell, Table, fixed
    from femfatigue.output.terminal import print_blocks

    found = {length: alpha_factors(case, length) for length in lengths}
    if as_json:
        spans = [{"length_m": at, "alpha": max(one.values()), "beams": one} for at, one in found.items()]
        print_json({"required_year": case.bridge.required_year, "spans": spans})
        return
    rows: list[list[Cell]] = [
        [at, *(fixed(alpha, 3) for alpha in (*one.values(), max(one.values())))] for at, one in found.items()
    ]
    title = f"α of the traffic from {case.bridge.built:g} to {case.bridge.required_year:g}"
    print_blocks([Table(["Span, m", *BEAMS, "Envelope α"], rows, title)])


@all_or_none()
def _save(result: BridgeResult, folder: Path) -> None:
    for rank, member in enumerate(result.members, 1):
        for name, plot in files.plots().bridge.plots_of(member).items():
            files.save_plot(partial(plot, member), folder / f"member-{rank}-{name}.png")
