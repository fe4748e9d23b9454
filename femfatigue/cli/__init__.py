"""The ``femfatigue`` command. Each subcommand is the ``command`` of the module of its name."""

from __future__ import annotations

import gc
import importlib
import signal
import sys
import warnings
from collections.abc import Callable
from functools import partial
from types import FrameType
from typing import Any

import click

from femfatigue.errors import AnalysisError, FemFatigueError, InputError
from femfatigue.output.terminal import printable

# The summaries stand here so that --help imports no subcommand.
COMMANDS = {
    "new": "Print a commented case to start from.",
    "run": "Mesh and solve a detail; give its stresses and lives.",
    "sweep": "Run a case over many variants.",
    "view": "Show a case or a result in a window, or save a picture.",
    "report": "Write a calculation report as one HTML file.",
    "count": "Rainflow-count a signal.",
    "damage": "Sum the damage of a spectrum.",
    "fit": "Fit an S-N curve to fatigue tests.",
    "bridge": "Find the remaining life of a bridge detail under traffic.",
    "influence": "Find influence lines from your CalculiX model of a bridge.",
    "crack": "Grow a crack; give its life and the inspection interval.",
    "inspect": "List what a model or result file holds.",
    "seams": "Assess the weld seams of your own model.",
    "codes": "List the design codes, or print their table values.",
    "catalogue": "Search the details that a design code lists.",
    "cache": "Show or clear the cache of meshes and solutions.",
    "doctor": "Check the set-up, and name the cure for what is missing.",
}
_MOST_TABLES = 20


class _AnyCase(click.Choice[Any]):
    """A choice in any letter case. With click's own setting for that, the help would show MPa as mpa."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from femfatigue.spec import choice

        return super().convert(choice(value, self.choices), param, ctx)


def _run_recorded(run: Callable[[], object], ctx: click.Context) -> None:
    """Run a command so that it writes over nothing that it reads, and say which columns it used."""
    from femfatigue.runtime.inputs import recording

    ended: BaseException | None = None
    with recording() as read, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # matplotlib would print a title's control codes
        try:
            run()
        except (click.exceptions.Exit, SystemExit) as error:  # a check failed, and the result is printed
            ended = error
    for table in () if ctx.meta.get("as_json") else read.tables[:_MOST_TABLES]:
        click.echo(f"Read {printable(str(table))}.")
    if ended:
        raise ended


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            from femfatigue.cli.other_kind import command_for

            return command_for(cmd_name)
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        for option in command.params:
            if type(option.type) is click.Choice:
                option.type = _AnyCase(option.type.choices)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> None:
        try:
            _run_recorded(partial(super().invoke, ctx), ctx)
        except FemFatigueError as error:
            click.echo(f"Error: {printable(str(error))}", err=True)
            ctx.exit(error.exit_code)
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            click.echo(f"Error: {place}{error.strerror or error}; check the path and the disk", err=True)
            ctx.exit(InputError.exit_code)
        except MemoryError:
            click.echo("Error: the memory ran out; make the input smaller, or use a larger machine", err=True)
            ctx.exit(AnalysisError.exit_code)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="femfatigue")
def app() -> None:
    """Fatigue life of welded steel details. Units are mm, N and MPa."""


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def main() -> None:
    """Run the command line; being told to terminate cleans up as Ctrl-C does."""
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:  # not nohup
            signal.signal(getattr(signal, name), _interrupt)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot encode σ or γ
    # A short command makes mostly modules and classes, in which the collector would search in vain.
    gc.set_threshold(200_000)
    try:
        app(prog_name="femfatigue")
    finally:
        gc.freeze()
