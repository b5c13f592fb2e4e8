"""Use each library that Broadstreet needs once, through the command. `make oldest` runs this."""

import subprocess
import sys
import tempfile
from pathlib import Path

import broadstreet
from broadstreet.batch.workers import start_workers

ROOT = Path(__file__).parent.parent
HOSPITAL = ROOT / "examples/hospital"
PAPER = (ROOT / "examples/paper/network.csv", ROOT / "examples/paper/cases.csv")


def command(*arguments):
    program = [sys.executable, "-m", "broadstreet", *map(str, arguments)]
    return subprocess.run(program, stdout=subprocess.PIPE, text=True, check=True).stdout


def main(folder):
    assert "--network" in command("locate", "--help")
    network, cases = HOSPITAL / "contacts.csv", HOSPITAL / "cases.csv"
    printed = command("locate", "--network", network, "--cases", cases, "--method", "tr")
    result = broadstreet.locate(network, cases, "tr")
    assert result.source in printed

    for ending in ("csv", "json", "xlsx", "graphml"):
        result.save(folder / f"result.{ending}")
        assert (
            broadstreet.locate(network, folder / f"result.{ending}", "tr").source == result.source
        )
    assert result.source in result.to_html()
    result.plot().figure.savefig(folder / "plot.png")

    (folder / "old.csv").write_bytes("id,time\nRenée,2020-03-02 10:00\nJosé,\n".encode("cp1252"))
    pair = broadstreet.locate([("Renée", "José")], folder / "old.csv", "tr", time_zone="Asia/Tokyo")
    assert len(pair.ranking) == 2
    with start_workers(count=2) as workers:
        assert sorted(workers.map(abs, [-1, -2])) == [1, 2]
    if "--all" in sys.argv:  # Compiling every kernel takes a minute or more.
        for method in ("auto", "exact", "netsleuth"):
            assert broadstreet.locate(*PAPER, method).source
        wards = broadstreet.locate(None, HOSPITAL / "patients.csv", stays=HOSPITAL / "stays.csv")
        assert 'id="wards"' in wards.to_html()
        wards.plot().figure.savefig(folder / "wards.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
