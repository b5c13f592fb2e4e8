"""The `broadstreet` command. Each subcommand has a thin module of its own."""

import sys

import typer

from broadstreet.core.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def _about() -> None:
    """Find where a contagion began on a network, from the times of only some of its cases."""


def main() -> None:
    """Run the command. Bad input ends in a message and status 2."""
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
