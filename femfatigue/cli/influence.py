"""``femfatigue influence``: influence lines from a CalculiX deck."""

from __future__ import annotations

import math
import re
from functools import partial
from pathlib import Path

import click

from femfatigue.output.terminal import print_warnings

_AXIS = click.Choice(["x", "y", "z"])


def _points(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, list[float]]:
    points: dict[str, list[float]] = {}
    for text in given:
        name, _equals, place = text.partition("=")
        try:
            point = [float(value) for value in place.split(",")]
        except ValueError:
            point = []
        if (
            len(point) != 3
            or not math.isfinite(sum(point))
            or not re.fullmatch(r"\w[\w-]*", name)
            or name in points
        ):
            raise click.BadParameter(
                f"{text!r} must be a name of its own and a place, as in chord=30000,0,-450"
            )
        points[name] = point
    return points


@click.command()
@click.argument("deck", type=click.Path(path_type=Path))
@click.option(
    "--track",
    "tracks",
    multiple=True,
    required=True,
    metavar="SET[,SET]",
    help="The node sets of a track's or lane's one or two wheel lines; repeat it for each.",
)
@click.option(
    "--point",
    "points",
    multiple=True,
    required=True,
    callback=_points,
    metavar="NAME=X,Y,Z",
    help="Where to read the stress, in the deck's units; may be repeated.",
)
@click.option("--along", type=_AXIS, default="x", show_default=True, help="The axis along the bridge.")
@click.option("--up", type=_AXIS, default="z", show_default=True, help="The axis that points upwards.")
@click.option(
    "--component",
    type=click.Choice(["xx", "yy", "zz", "xy", "yz", "zx"]),
    help="The stress to read; that along the bridge if left out.",
)
@click.option(
    "--lateral-height-m",
    type=click.FloatRange(0, 10),
    help="Also move a load along the third axis, this high above the tracks' nodes.",
)
@click.option(
    "--length-unit",
    type=click.Choice(["mm", "cm", "m", "in", "ft"]),
    default="mm",
    show_default=True,
    help="That of the deck; its unit of force does not matter.",
)
@click.option(
    "-o",
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    help="The folder for the tables.",
)
def command(
    deck: Path, tracks: tuple[str, ...], points: dict[str, list[float]], out: Path, **options: object
) -> None:
    """Move 1 kN over the CalculiX model DECK, and write NAME.csv for each point.

    Name that table as a member's influence_line, and NAME-lateral.csv as that of its centrifugal force.
    """
    from femfatigue.bridge.moving_load import influence_lines
    from femfatigue.runtime.atomic_write import all_or_none, once_written, write_whole

    out.mkdir(parents=True, exist_ok=True)
    rails = [[name.strip() for name in track.split(",")] for track in tracks]
    found, warnings = influence_lines(deck, rails, points, **options)  # type: ignore[arg-type]
    heading = ",".join(["position_m", *(f"stress {at}" for at in range(1, len(rails) + 1))])
    with all_or_none():
        for name, lines in found.items():
            for path, values in (
                (out / f"{name}.csv", lines.vertical),
                (out / f"{name}-lateral.csv", lines.lateral),
            ):
                if values is not None:
                    rows = (
                        ",".join(f"{v:.9g}" for v in (at, *row))
                        for at, row in zip(lines.positions_m, values, strict=True)
                    )
                    write_whole(path, (f"{line}\n" for line in (heading, *rows)))
                    place = ", ".join(f"{value:g}" for value in lines.node_at)
                    span = f"{values.min():.4g} to {values.max():.4g} MPa per kN"
                    once_written(partial(click.echo, f"Wrote {path}: {span} at ({place})."))
    print_warnings(warnings)
