"""The `broadstreet` command. Each subcommand has a thin module of its own."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

import broadstreet
from broadstreet.cli import batch, console, evaluate, locate, reproduce, simulate
from broadstreet.support import progress
from broadstreet.support.errors import InputError

_INTERRUPTED = 130

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _module in (locate, simulate, evaluate, reproduce, batch):
    app.command(_module.__name__.rpartition(".")[2], no_args_is_help=_module is not reproduce)(
        _module.command
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"broadstreet {broadstreet.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find where a contagion began on a network, from the times of only some of its cases."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input ends in a message and status 2."""
    # Searching the libraries' objects for garbage, as they load and at exit, slows a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with progress.shown_on(console.Display()):
            app(arguments, prog_name="broadstreet")
    except InputError as error:
        console.say("Error: ", str(error), "bold red")
        sys.exit(2)
    except SystemExit as stopped:
        if stopped.code == _INTERRUPTED:  # A normal exit would wait for kernels still running.
            sys.stderr.flush()
            os._exit(_INTERRUPTED)
        raise
