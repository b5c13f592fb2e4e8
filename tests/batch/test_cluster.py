"""Each way in which a cluster can fail ends in a plain error, with finished work kept."""

import shutil
import subprocess
import sys
import threading
from pathlib import Path

import polars as pl
import pytest

import broadstreet
from broadstreet.batch import cluster, folder, workers
from tests.batch.processes import scheduler, worker
from tests.helpers import CHAIN

CASES = pl.DataFrame(
    {"run": [n // 2 for n in range(120)], "id": ["a", "b"] * 60, "time": [1, 2] * 60}
)


def run(output, **where):
    return broadstreet.run_batch(
        CHAIN, CASES, output / "out", outbreak_column="run", method="tr", **where
    )


@pytest.fixture
def lacking(tmp_path):
    """The environment of a machine without Broadstreet."""
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['broadstreet'] = None\n")
    return {"PYTHONPATH": str(tmp_path)}


def test_a_worker_that_lacks_broadstreet_or_has_another(tmp_path, lacking):
    other = tmp_path / "other/broadstreet"
    shutil.copytree(
        Path(broadstreet.__file__).parent, other, ignore=shutil.ignore_patterns("__pycache__")
    )
    (other / "newer.py").write_text("changed = True\n")
    for environment, has in (
        (lacking, "no Broadstreet"),
        ({"PYTHONPATH": str(other.parent)}, "Broadstreet 0"),
    ):
        (place := tmp_path / has).mkdir()
        with (
            scheduler(place) as (_, address),
            worker(address, **environment),
            pytest.raises(broadstreet.InputError, match=f"The worker at .* has {has}.*Install"),
        ):
            run(tmp_path, scheduler=address)


def test_a_scheduler_that_lacks_broadstreet(tmp_path, lacking):
    with (
        scheduler(tmp_path, **lacking) as (_, address),
        pytest.raises(broadstreet.InputError, match="The scheduler has no Broadstreet"),
    ):
        run(tmp_path, scheduler=address)


@pytest.mark.parametrize(
    ("dying", "message"), [(0, "The scheduler went away"), (1, "has lost all its workers")]
)
def test_a_death_in_mid_run(dying, message, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WITHOUT_WORKERS", 0.5)
    store = folder.Writer.store
    with (
        scheduler(tmp_path) as (head, address),
        worker(address) as hand,
        monkeypatch.context() as patch,
    ):
        patch.setattr(
            folder.Writer, "store", lambda *given: (head, hand)[dying].kill() or store(*given)
        )
        with pytest.raises(broadstreet.InputError, match=message):
            run(tmp_path, scheduler=address)
    assert 0 < len(broadstreet.read_batch(tmp_path / "out").summary) < 60
    assert run(tmp_path, workers=1).summary["source"].to_list() == ["a"] * 60


def test_any_process_can_be_waited_for_and_not_only_a_parent():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        waiting = threading.Thread(target=workers.wait_until_gone, args=(process.pid,), daemon=True)
        waiting.start()
        waiting.join(0.1)
        assert waiting.is_alive()
        process.kill()
        waiting.join(60)
        assert not waiting.is_alive()
