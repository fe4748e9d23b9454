"""``femfatigue seams``: rank the weld seams of a user's own model."""

from __future__ import annotations

from pathlib import Path

import click

from femfatigue.casefiles.reading import parse_changes
from femfatigue.cli.files import say_saved
from femfatigue.cli.output import check_option, json_option, print_progress, set_option, show
from femfatigue.runtime.atomic_write import all_or_none


@click.command()
@click.argument("case", type=click.Path(dir_okay=False, path_type=Path))
@set_option
@click.option(
    "--top", type=click.IntRange(min=1), default=10, help="How many seams to print; 10 if left out."
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Save the tables and a .vtu in this folder.",
)
@click.option("--decimal", type=click.Choice([".", ","]), help="Decimal mark, if a table leaves it in doubt.")
@click.option("--codes", metavar="A,B,...", help="Assess by each of these codes, and set them side by side.")
@check_option
@json_option
def command(
    case: Path,
    assignments: tuple[str, ...],
    top: int,
    out: Path | None,
    decimal: str | None,
    codes: str | None,
    check: bool,
    as_json: bool,
) -> None:
    """Assess the seams of CASE, a TOML file; `femfatigue new seams` prints one to start from."""
    from femfatigue.seams import SeamCase, assess_seams
    from femfatigue.seams.assessment import compare_codes
    from femfatigue.seams.result import check_folder

    changes = parse_changes(assignments) | ({"load.decimal": decimal} if decimal else {})
    if codes is not None:
        parsed, names = SeamCase.read(case, changes), codes.lower().replace(",", " ").split()
        folders = {name: out / name for name in names} if out else {}
        for folder in folders.values():
            check_folder(folder, parsed)
        compared = compare_codes(parsed, names, progress=print_progress)
        with all_or_none():
            for name, result in compared.results.items():
                if out:
                    say_saved(f"{len(result.save(out / name))} files in {out / name}")
        show(compared, as_json, check, summary=compared.summary(top))
        return
    if out:
        check_folder(out, SeamCase.read(case, changes))
    result = assess_seams(case, changes, progress=print_progress)
    if out:
        say_saved(f"{', '.join(path.name for path in result.save(out))} in {out}")
    show(result, as_json, check, summary=result.summary(top))
