"""`broadstreet simulate`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from broadstreet.cli.options import CONTACTS, NETWORK, SPREAD, TEXT, Seed, given, with_flags
from broadstreet.options.declare import flag_of
from broadstreet.support.files import check_output
from broadstreet.views.text import printable


@with_flags(SPREAD, CONTACTS, NETWORK, TEXT)
def command(
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets cases.csv, network.csv and truth.csv.")
    ],
    network: Annotated[
        str | None, typer.Option(metavar="FILE", help="The network to spread over.")
    ] = None,
    seed: Seed = 0,
    **options: Any,
) -> None:
    """Simulate an outbreak on a network, as files that 'locate' reads."""
    from broadstreet.cli import console
    from broadstreet.simulation.simulate import FILES, simulate

    for name in FILES if output.is_dir() else ():
        check_output(output / name, [network, options["stays"]])
    outbreak = simulate(network, seed=seed, **given(options))
    console.warn(outbreak.network._whole().account.warnings)
    outbreak.write(output)
    flags = "".join(
        f" {flag_of(name)}" + ("" if value is True else f" {shlex.quote(str(value))}")
        for name, value in outbreak.options.items()
    )
    print(
        f"{len(outbreak.truth):,} infected from {printable(outbreak.source)}; "
        f"{outbreak.truth['reported'].sum():,} "
        f"reported, {outbreak.cases['time'].count():,} of them with a time.\n"
        f"Try: broadstreet locate --network {output / 'network.csv'} --cases {output / 'cases.csv'}"
        f"{flags}"
    )
