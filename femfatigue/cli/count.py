"""``femfatigue count``: rainflow-count a signal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from femfatigue.cli import files
from femfatigue.cli.output import json_option, print_json
from femfatigue.errors import CodedWarning, InputError
from femfatigue.output.blocks import Block, Table, Text
from femfatigue.output.terminal import print_blocks, print_warnings
from femfatigue.runtime.atomic_write import all_or_none

if TYPE_CHECKING:
    from femfatigue.loading.signals import Channel

_FILE = click.Path(dir_okay=False, path_type=Path)
_MOST_ROWS = 25


@click.command()
@click.argument("signal")
@click.option("--column", "columns", multiple=True, metavar="NAME", help="A column to count. Repeatable.")
@click.option("--all", "every", is_flag=True, help="Count every column of numbers but the time.")
@click.option(
    "--residue",
    type=click.Choice(["half", "repeat"]),
    default="half",
    show_default=True,
    help="What stays open counts as half cycles, or closes as the history repeats.",
)
@click.option("--gate", type=float, default=0.0, help="Ignore smaller ranges than this, MPa.")
@click.option(
    "--unit",
    type=click.Choice(["MPa", "microstrain", "strain"]),
    help="Unit of the samples.  [default: as the file states, or MPa]",
)
@click.option("--youngs-modulus", type=float, default=210_000.0, show_default=True, help="For strain, MPa.")
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="Decimal mark, if the file leaves it in doubt."
)
@click.option("--low-pass-hz", type=float, help="Filter out what lies above this frequency before counting.")
@click.option("--sample-rate-hz", type=float, help="Samples a second, if the file does not say.")
@click.option("--missing", type=float, help="Leave out samples with this mark; nan for empty cells and NaN.")
@click.option(
    "--gauge",
    "gauges",
    multiple=True,
    metavar="NAME",
    help="Count the hot-spot stress of two or three gauges; give each, the nearest to the toe first.",
)
@click.option(
    "--gauge-distance",
    "gauge_distances",
    type=float,
    multiple=True,
    help="Of each gauge from the toe.  [default: 0.4 and 1.0 t; or 0.4, 0.9 and 1.4 t]",
)
@click.option("--bin-width", type=float, help="Round ranges and means to multiples of this, MPa.")
@click.option("--out", type=_FILE, help="Write the spectrum, as `damage` reads it, to a .csv or .xlsx file.")
@click.option("--cycle-list", "cycles_file", type=_FILE, help="Write each cycle with its position to a file.")
@click.option("--matrix", type=_FILE, help="Write the range-mean matrix to a file; needs --bin-width.")
@click.option("--plot", type=_FILE, help="Save a picture: the spectrum, or with --bin-width the matrix.")
@json_option
def command(
    signal: str,
    columns: tuple[str, ...],
    every: bool,
    bin_width: float | None,
    out: Path | None,
    cycles_file: Path | None,
    matrix: Path | None,
    plot: Path | None,
    as_json: bool,
    **counting: Any,
) -> None:
    """Rainflow-count SIGNAL, a CSV or .xlsx table, a logger's text, or a TDMS, RPC III, UFF or MAT file.

    A text file of any length takes constant memory, unless each cycle is asked for:
    by --cycle-list, or by --json without --bin-width.
    """
    from femfatigue.loading.signals import Counting, count_signal
    from femfatigue.tables import write_table

    if matrix and bin_width is None:
        raise InputError("--matrix needs --bin-width, such as --bin-width 1")
    files.check_outputs([signal], [out, cycles_file, matrix], picture=plot)
    each = cycles_file is not None or (as_json and bin_width is None)
    channels = count_signal(
        signal,
        "*" if every else columns,
        Counting(**{key: value for key, value in counting.items() if value != ()}),
        keep="cycles" if each else "spectrum",
        bin_width=bin_width,
    )
    with all_or_none():
        for number, channel in enumerate(channels, 1):
            # Numbers, since a heading may hold characters that a file name cannot.
            def own(path: Path, number: int = number) -> Path:
                return path.with_stem(f"{path.stem}-{number}") if len(channels) > 1 else path

            files.check_outputs([signal], [own(path) for path in (out, cycles_file, matrix) if path])
            if out:
                channel.spectrum.write(own(out), unit=channel.unit)
            if cycles_file and channel.cycles is not None:
                rows = zip(*vars(channel.cycles).values(), strict=True)
                unit = "" if channel.unit == "MPa" else f" [{channel.unit}]"
                write_table(own(cycles_file), (f"range{unit}", f"mean{unit}", "count", "start", "end"), rows)
            if matrix and bin_width:
                ranges, means, cycles = channel.spectrum.matrix(bin_width)
                table = ([level, *row] for level, row in zip(ranges, cycles, strict=True))
                write_table(own(matrix), ["range \\ mean", *(f"mean {mean:g}" for mean in means)], table)
            if plot:
                draw = (
                    partial(files.plots().plot_matrix, bin_width=bin_width)
                    if bin_width
                    else files.plots().plot_spectrum
                )
                files.save_plot(partial(draw, channel.spectrum), own(plot))

    warnings = list(dict.fromkeys(warning for channel in channels for warning in channel.warnings))
    print_warnings(warnings)
    if as_json:
        value = (
            {"format": 1, "residue": counting["residue"], "gate": counting["gate"], "bin_width": bin_width}
            | {
                "low_pass_hz": counting["low_pass_hz"],
                "channels": [channel.to_dict() for channel in channels],
            }
            | {"warnings": warnings, "warning_codes": [CodedWarning.of(warning).code for warning in warnings]}
            | {"cycles": list(_cycles(channels, bin_width is not None))}
        )
        print_json(value, bulk=True)
    else:
        labels = [f"{number}. " * (len(channels) > 1) for number in range(1, len(channels) + 1)]
        print_blocks(block for pair in zip(channels, labels, strict=True) for block in _summary(*pair))


def _cycles(channels: Sequence[Channel], binned: bool) -> Iterator[dict[str, Any]]:
    for channel in channels:
        spectrum, label = channel.spectrum, {"column": channel.column} if len(channels) > 1 else {}
        if binned or channel.cycles is None:
            arrays: Any = (spectrum.ranges, spectrum.means, spectrum.cycles)
        else:
            arrays = vars(channel.cycles).values()
        for row in zip(*(array.tolist() for array in arrays), strict=True):
            yield dict(zip(("range", "mean", "count", "start", "end"), row, strict=False)) | label


def _summary(channel: Channel, number: str) -> Iterator[Block]:
    from femfatigue.loading.spectrum import round_width

    spectrum = channel.spectrum.without_means()
    what = "Hot spot" if channel.counting.gauges else "Column"
    yield Text(
        f"{number}{what} {channel.column}: {channel.samples} samples, {spectrum.total_cycles:.12g} cycles, "
        f"largest range {spectrum.max_range:.5g} {channel.unit}, residue: {channel.counting.residue}"
    )
    each = f"; each unit of the samples is {channel.stress_per_unit:.6g} MPa" * (channel.stress_per_unit != 1)
    yield Text(f"Samples in {channel.sample_unit}{each}.")
    if cut_off := channel.counting.low_pass_hz:
        yield Text(f"Low-pass filter at {cut_off:g} Hz, with {channel.sample_rate_hz:.6g} samples a second.")
    if spectrum.ranges.size > _MOST_ROWS:
        bands = spectrum.bands(round_width(spectrum.max_range / _MOST_ROWS))
        rows = [(f"{low:g} to {high:g}", spectrum.cycles[inside].sum()) for low, high, inside in bands]
    else:
        rows = [
            (f"{level:.6g}", count) for level, count in zip(spectrum.ranges, spectrum.cycles, strict=True)
        ]
    if rows:
        yield Table([f"Range, {channel.unit}", "Cycles"], [(label, f"{count:.12g}") for label, count in rows])
