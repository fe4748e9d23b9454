"""The files that a command is asked to write: checked before the work, and pictures saved after it."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from femfatigue import plugins
from femfatigue.errors import InputError
from femfatigue.output.terminal import printable
from femfatigue.runtime.atomic_write import check_folder_of, once_written, whole_file

_TABLES, _PICTURES = (".csv", ".xlsx", ".txt"), (".png", ".svg", ".pdf", ".jpg")


def check_outputs(
    inputs: Iterable[str | os.PathLike[str]], tables: Iterable[Path | None], *, picture: Path | None = None
) -> None:
    """Refuse an output that has the wrong ending or no folder, or that would replace another file in use."""
    names = [os.fspath(path) for path in inputs]
    taken = {Path(name).resolve() for whole in names for name in (whole, whole.rpartition("#")[0]) if name}
    for path, endings in (*((table, _TABLES) for table in tables), (picture, _PICTURES)):
        if path is None:
            continue
        if path.resolve() in taken:
            raise InputError(f"{path}: is already an input or an output of this command; choose another name")
        if path.suffix.lower() not in endings:
            raise InputError(f"{path}: must end in {', '.join(endings[:-1])} or {endings[-1]}")
        check_folder_of(path)
        taken.add(path.resolve())


def _told(
    context: click.Context, option: click.Parameter, pairs: Iterable[str]
) -> dict[str, list[str]] | None:
    told: dict[str, list[str]] = {}
    for pair in pairs:
        name, _, heading = (part.strip() for part in pair.partition("="))
        if not (name and heading):
            raise InputError(f'--column {pair}: write NAME=HEADING, such as --column "cycles=n per year"')
        told.setdefault(name, []).append(heading)
    return told or None


column_option = click.option(
    "--column",
    "columns",
    multiple=True,
    callback=_told,
    metavar="NAME=HEADING",
    help="Which heading is which column; ignore=HEADING skips one. Repeatable.",
)


def plots() -> Any:
    """The package of plots, which is a plugin."""
    return plugins.load("outputs", "plots")


def save_plot(draw: Callable[..., object], path: Path) -> None:
    """Save what ``draw(ax=...)`` plots, without a window."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.6), layout="constrained")
    draw(ax=figure.subplots())
    save_figure(figure, path, dpi=150)


def save_figure(figure: Any, path: Path, *, dpi: int) -> None:
    """Save a matplotlib figure, whole or not at all."""
    # In memory first: matplotlib hides a PDF's failed write behind an error of its own.
    figure.savefig(picture := io.BytesIO(), format=path.suffix[1:].lower() or None, dpi=dpi)
    with whole_file(path) as draft:
        draft.write_bytes(picture.getvalue())
    say_saved(path)


def say_saved(what: object) -> None:
    """Say so on stderr, but only when it is true: a file may yet wait for the command's other files."""
    once_written(lambda: click.echo(printable(f"Saved {what}"), err=True))
