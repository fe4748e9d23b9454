"""``femfatigue damage``: sum the damage of a spectrum."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from femfatigue.cli import files
from femfatigue.cli.catalogue import dimension_option, entry_of
from femfatigue.cli.output import all_rules_option, check_option, check_verdict, json_option, show
from femfatigue.output.terminal import print_warnings


@click.command()
@click.argument("spectra", metavar="SPECTRUM...", nargs=-1)
@click.option(
    "--weibull",
    type=(float, float, float),
    metavar="SHAPE MPA CYCLES",
    help="In place of a file: Weibull's shape, the range that is exceeded once, and the cycles.",
)
@click.option("--fat", type=float, help="The FAT class: the range endured 2e6 times, MPa.")
@click.option(
    "--category", help="In place of --fat: the code's label, such as F1, or a detail of the catalogue."
)
@dimension_option
@click.option(
    "--code", default="eurocode", show_default=True, help="Whose curve; `femfatigue codes` lists them."
)
@click.option("--material", help="steel or aluminium, for a code that has both.  [default: steel]")
@click.option("--environment", help="air, cathodic or free, for a code that has them.  [default: air]")
@click.option("--design-fatigue-factor", type=float, help="Multiplies the damage, for a code that has one.")
@click.option(
    "--fatigue-truck", is_flag=True, default=None, help="The ranges are those of the code's design truck."
)
@click.option("--thickness", type=float, help="Of the plate, mm; adds the code's thickness factor.")
@click.option("--yield-strength", type=float, help="Of the grade, MPa; it limits the stress range.")
@click.option("--office-values", metavar="FILE", help="Table values that you have checked against the code.")
@click.option("--shear", is_flag=True, help="Take the curve for shear stress, of slope 5.")
@click.option("--slope", type=float, help="Your own slope above the knee; below, it is twice that less 1.")
@click.option("--knee-cycles", type=float, help="Your own life at the knee.")
@click.option("--spectrum-slope", type=float, help="Your own slope below the knee.")
@click.option("--cutoff-cycles", type=float, help="Your own life at the cut-off.")
@click.option(
    "--rule",
    type=click.Choice(["elementary", "original", "modified", "eurocode", "consistent", "sinking"]),
    help="The damage rule.  [default: eurocode for a curve with a cut-off, otherwise modified]",
)
@click.option("--gamma-ff", type=float, default=1.0, help="Partial factor on the stress.")
@click.option("--gamma-mf", type=float, default=1.0, help="Partial factor on the strength.")
@click.option("--factor", type=float, default=1.0, help="Multiply every stress, as from nominal to notch.")
@click.option("--damage-limit", type=float, default=1.0, show_default=True, help="Damage at the end of life.")
@click.option(
    "--endless-below-knee", is_flag=True, default=None, help="No damage if every range is below the knee."
)
@click.option(
    "--mean-stress",
    type=click.Choice(["none", "eurocode", "iiw-low", "iiw-moderate"]),
    default="none",
    show_default=True,
    help="Credit for a low mean stress; needs a column 'mean'.",
)
@click.option("--permanent-stress", type=float, help="Dead-load stress to add to the means, MPa.")
@click.option("--block-days", type=float, help="The days that the spectrum covers; gives lives in years.")
@click.option("--age-years", type=float, default=0.0, help="Years of such loading so far.")
@click.option("--design-life-years", type=float, help="Years to be endured; goes with --block-days.")
@click.option("--reference-cycles", type=float, default=2e6, help="For the equivalent range.  [default: 2e6]")
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="Decimal mark, if the file leaves it in doubt."
)
@files.column_option
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="Save a picture.")
@all_rules_option
@check_option
@json_option
def command(spectra: tuple[str, ...], plot: Path | None, check: bool, as_json: bool, **flags: Any) -> None:
    """Sum the damage of SPECTRUM, a CSV or .xlsx table with the columns range (MPa) and cycles.

    Several files are merged into one spectrum.
    """
    from femfatigue.fatigue.options import FatigueOptions
    from femfatigue.fatigue.typed import typed_damage
    from femfatigue.loading.plausible import FACTOR, FAT
    from femfatigue.loading.spectrum import Spectrum
    from femfatigue.loading.spectrum_table import read_spectrum
    from femfatigue.loading.weibull import Weibull

    if not (spectra or flags["weibull"]):
        raise click.UsageError("Missing argument 'SPECTRUM...'; name a file, or give --weibull.")
    files.check_outputs(spectra, [], picture=plot)
    if flags["fat"] is not None:
        FAT.check(flags["fat"], "--fat")
    FACTOR.check(flags["factor"], "--factor")
    given = {key: flags[key] for key in FatigueOptions.model_fields if flags.get(key) is not None}
    if flags["dimensions"]:
        given["category"] = entry_of(flags["category"], flags["dimensions"])
    parts = [read_spectrum(path, decimal=flags["decimal"], columns=flags["columns"]) for path in spectra]
    if flags["weibull"]:
        keys = dict(zip(("weibull_shape", "max_range", "cycles"), flags["weibull"], strict=True))
        parts.append(Weibull.parse(keys, source="--weibull").spectrum())
    damage = partial(
        typed_damage,
        Spectrum.of(parts).scaled(flags["factor"]),
        FatigueOptions(**given),
        **{name: flags[name] for name in ("fat", "shear", "slope", "knee_cycles", "thickness")},
        **{name: flags[name] for name in ("spectrum_slope", "cutoff_cycles", "reference_cycles")},
    )
    result = damage(**{name: flags[name] for name in ("block_days", "age_years", "design_life_years")})
    if plot:
        files.save_plot(partial(files.plots().plot_damage, result), plot)
    show(
        result,
        as_json,
        check and result.verdict is not None,
        summary=result.summary(all_rules=flags["all_rules"]),
    )
    if check and result.verdict is None:  # no life is required, so the check is that of the block alone
        print_warnings(["--check covers one block alone; for a life, add --design-life-years."])
        check_verdict(
            damage(block_days=None, age_years=0.0, design_life_years=None).verdict, "a required life"
        )
