"""``femfatigue report``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from femfatigue.cli.output import print_progress, print_warnings, set_option
from femfatigue.errors import InputError


@click.command("report")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), help="The file to write.  [default: ./SOURCE.html]")
@set_option
@click.option("--variant", metavar="LABEL", help="Report on one variant, if SOURCE is a sweep's folder.")
@click.option("--title", help="A heading in place of the case's own.")
@click.option("--project", help="The project's name.")
@click.option("--job", help="The job number.")
@click.option("--revision", help="The revision of this report.")
@click.option("--author", help="Who prepared it.")
@click.option("--assumption", "assumptions", multiple=True, help="What is taken for granted. Repeatable.")
@click.option("--note", "notes", multiple=True, help="A note of the author's. Repeatable.")
def command(
    sources: tuple[Path, ...],
    out: Path | None,
    assignments: tuple[str, ...],
    variant: str | None,
    **flags: Any,
) -> None:
    """Write the calculation report of SOURCE as one HTML file, which works offline and prints on A4.

    SOURCE is a result folder, a sweep's folder, or a case file of any kind, which is computed first. Several
    become the parts of one document. A file with a [report] table may name them, and hold what the flags do.
    """
    from femfatigue import plugins
    from femfatigue.casefiles.reading import parse_changes
    from femfatigue.errors import CodedWarning
    from femfatigue.output.report_file import Cover, checked_path, is_report

    parts, cover = _described(sources)
    for key, value in flags.items():
        cover |= {key: (*cover.get(key, ()), *value) if isinstance(value, tuple) else value} if value else {}
    Cover(**cover)
    if parts[1:] and (assignments or variant):
        raise InputError("--set and --variant go with one source; change the case files instead")
    if out is None:
        source = sources[0]
        named = source.resolve().parent if source.name in ("result.json", "sweep.json") else source.resolve()
        out = Path(f"{named.name.removesuffix('.result') if named.is_dir() else named.stem}.html")
        if out.is_file() and not is_report(out):
            raise InputError(f"{out} exists and is not a report; name the file to write with --out")
    checked_path(out)
    subjects = []
    for part in parts:
        subjects.append(subject := _subject(part, parse_changes(assignments), variant))
        warnings = getattr(getattr(subject, "result", subject), "warnings", ())
        print_warnings(CodedWarning.of(one).at(part.name) if parts[1:] else one for one in warnings)
    print_progress("Writing the report")
    click.echo(f"Saved {plugins.load('outputs', 'report')(subjects, out, **cover)}", err=True)


def _described(sources: tuple[Path, ...]) -> tuple[list[Path], dict[str, Any]]:
    """The parts of the document, and what the ``[report]`` tables among the sources say of its cover."""
    from femfatigue.casefiles.reading import beside, read_toml
    from femfatigue.output.report_file import ReportTable

    parts, cover = list[Path](), dict[str, Any]()
    for source in sources:
        tables = read_toml(source) if source.suffix.lower() == ".toml" and source.is_file() else {}
        if "report" not in tables:
            parts.append(source)
            continue
        if others := sorted(tables.keys() - {"report"}):
            raise InputError(
                f"{source}: [report] needs a file of its own, but this one has {others[0]} too; name the "
                'case there, as in parts = ["case.toml"]'
            )
        table = ReportTable.parse(tables["report"], source=str(source), table="report")
        parts += [beside(source.parent, name) for name in table.parts]
        cover |= table.model_dump(exclude={"parts"}, exclude_unset=True)
    if not parts:
        raise InputError(f'{sources[0]}: report.parts is missing; add it, as in parts = ["bridge.toml"]')
    for part in parts:
        if not part.exists():
            raise InputError(f"{part} does not exist; name a case file, a result folder or a sweep's folder")
    return parts, cover


def _subject(source: Path, changes: dict[str, Any], variant: str | None) -> object:
    from femfatigue.casefiles.kinds import kind_of
    from femfatigue.casefiles.reading import read_toml
    from femfatigue.sweeps.opening import open_path

    if source.is_dir() or source.suffix.lower() == ".json":
        return open_path(source, changes=changes, variant=variant)
    if source.suffix.lower() != ".toml":
        raise InputError(
            f"{source} has no report; name a case file (.toml), a result folder or a sweep's folder"
        )
    if variant:
        raise InputError(f"{source} is a case file, but --variant is for a sweep; leave it out")
    return kind_of(read_toml(source, changes)).assess(source, changes, progress=print_progress)
