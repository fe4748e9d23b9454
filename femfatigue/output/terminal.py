"""The one printer of blocks in a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import click

from femfatigue.output.blocks import Answer, Block, Cell, Heading, Number, Section, Table, Text, number

_COLOURS = {"passes": "green", "fails": "red", "incomplete": "yellow"}
_DIGITS = str.maketrans({"\N{NARROW NO-BREAK SPACE}": ","})
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
"""With the marks that turn the direction of writing, and so the digits in the rest of a row."""
_MOST_ITEMS = 20  # of what was not checked


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey; a case may be a stranger's."""
    return _CONTROL.sub("\ufffd", text).translate(_DIGITS)


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print on stdout, with an empty line round each table and above each heading. Figures are left out."""
    before: Block | None = None
    for block in _flat(blocks):
        if before and not (isinstance(before, Text | Heading) and isinstance(block, Text)):
            click.echo()
        if isinstance(block, Table):
            _print_table(block)
        elif isinstance(block, Answer):
            _print_answer(block)
        elif isinstance(block, Text | Heading):
            click.secho(printable(block.text), bold=isinstance(block, Heading))
        before = block


def print_warnings(warnings: Iterable[str]) -> None:
    """Print a result's warnings on stderr."""
    for warning in warnings:
        click.secho(f"Warning: {printable(warning)}", err=True, fg="yellow")


def print_progress(text: str) -> None:
    """Say on stderr what a command is doing."""
    click.secho(printable(text), err=True, dim=True)


def _flat(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Section):
            yield from _flat([Heading(block.title), *block.blocks] if block.blocks else [])
        elif isinstance(block, Answer):
            yield from (*_flat(block.blocks), block)
        elif isinstance(block, Text | Heading | Table):
            yield block


def _print_answer(answer: Answer) -> None:
    click.secho(printable(answer.headline), bold=True, fg=_COLOURS.get(answer.verdict or ""))
    if answer.text:
        click.echo(printable(answer.text))
    for title, items in answer.lists.items():
        click.echo(f"{title}:")
        for item in items[:_MOST_ITEMS]:
            click.echo(f"- {printable(item)}")
        if items[_MOST_ITEMS:]:
            click.echo(f"- and {len(items) - _MOST_ITEMS} more; --json and the report list them all")


def _text(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return printable(cell or "")
    return printable((cell if isinstance(cell, Number) else number(cell)).text).replace("−", "-")


def _print_table(block: Table) -> None:
    """Columns that start with a digit are set flush right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid

    width = len(block.header)
    header, *rows = ([*map(_text, row), *[""] * (width - len(row))] for row in (block.header, *block.rows))
    if block.caption:
        click.echo(printable(block.caption))
    grid, least = Grid(box=box.SIMPLE_HEAD, show_edge=False), 0
    for column, name in enumerate(header):
        numeric = any(row[column].lstrip("-+±")[:1].isdigit() for row in rows)
        longest = max(
            len(word) for text in (name, *(row[column] for row in rows)) for word in [*text.split(), ""]
        )
        least += longest + 3
        grid.add_column(name, justify="right" if numeric else "left", overflow="fold", min_width=longest)
    for at, row in enumerate(rows):
        grid.add_row(*row, style="bold" if at in block.strong else None)
    console = Console(markup=False, emoji=False, highlight=False)
    # No word or number is ever broken, and a file or a pipe has room for long lines.
    console.width = max(console.width, least, 0 if console.is_terminal else 120)
    console.print(grid, crop=False)
