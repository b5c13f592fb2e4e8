"""`broadstreet simulate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from broadstreet.cli.options import NETWORK, SPREAD, TEXT, Seed, given, with_flags
from broadstreet.support.files import check_output
from broadstreet.views.text import printable


@with_flags(SPREAD, NETWORK, TEXT)
def command(
    network: Annotated[str, typer.Option(metavar="FILE", help="The network to spread over.")],
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets cases.csv, network.csv and truth.csv.")
    ],
    seed: Seed = 0,
    **options: Any,
) -> None:
    """Simulate an outbreak on a network, as files that 'locate' reads."""
    from broadstreet.cli import console
    from broadstreet.options.reading import Reading
    from broadstreet.readers.networks.opening import open_network
    from broadstreet.simulation.simulate import FILES, simulate

    for name in FILES if output.is_dir() else ():
        check_output(output / name, [network])
    scenario = given({flag.name: options.pop(flag.name) for flag in SPREAD})
    loaded = open_network(network, Reading.of(**options))._whole()
    console.warn(loaded.account.warnings)
    outbreak = simulate(loaded, seed=seed, **scenario)
    outbreak.write(output)
    print(
        f"{len(outbreak.truth):,} infected from {printable(outbreak.source)}; "
        f"{len(outbreak.cases):,} "
        f"reported, {outbreak.cases['time'].count():,} of them with a time.\n"
        f"Try: broadstreet locate --network {output / 'network.csv'} --cases {output / 'cases.csv'}"
    )
