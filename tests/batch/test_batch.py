import os
import shutil
import signal
import socket
from datetime import date

import distributed
import polars as pl
import pytest

import broadstreet
from broadstreet.batch import workers
from tests.batch.processes import running, scheduler, wait_for, worker
from tests.helpers import CHAIN, ROOT, simulated

COUNT = 90
SMALL = pl.DataFrame(
    {
        "run": ["=x", "=x", "bad", "bad", "lost"],
        "id": list("ababz"),
        "time": ["1", "2", "1", "soon", "3"],
    }
)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    network = broadstreet.read_network(simulated(0)[0])
    outbreaks = [broadstreet.simulate(network, size=80, seed=seed) for seed in range(COUNT)]
    outbreaks[0].write(folder)
    pl.concat(each.cases.with_columns(run=at) for at, each in enumerate(outbreaks)).write_csv(
        folder / "cases.csv"
    )
    return folder / "network.csv", folder / "cases.csv"


@pytest.fixture(scope="module")
def local(inputs, tmp_path_factory):
    return broadstreet.run_batch(
        *inputs, tmp_path_factory.mktemp("local"), outbreak_column="run", workers=1
    )


def batch_command(inputs, folder, *more):
    return running(
        "broadstreet",
        "batch",
        "--network",
        inputs[0],
        "--cases",
        inputs[1],
        "--outbreak-column",
        "run",
        "--output",
        folder,
        *more,
    )


def assert_same(folder, local):
    batch = broadstreet.read_batch(folder)
    assert batch.complete
    assert batch.summary.equals(local.summary)
    for name in ("rankings", "origins"):
        assert getattr(batch, name).collect().equals(getattr(local, name).collect())


def test_each_outbreak_gets_the_answer_that_locate_gives(inputs, local):
    alone = broadstreet.locate(*inputs, outbreak_column="run", outbreak=7)
    assert local.rankings.filter(outbreak="7").drop("outbreak").collect().equals(alone.ranking)
    assert local.summary["outbreak"].to_list() == list(map(str, range(COUNT)))
    assert local.summary["source"][7] == alone.source


def test_a_killed_run_resumes_without_loss_or_repeats(inputs, local, tmp_path):
    with batch_command(inputs, tmp_path, "--workers", 2):
        wait_for(lambda: list(tmp_path.glob("parts/[0-9]*.summary")))
    assert 0 < len(broadstreet.read_batch(tmp_path).summary) < COUNT
    stored = len(list(tmp_path.glob("parts/[0-9]*.summary")))
    (tmp_path / f"parts/{stored:06d}.rankings").write_text("left by a kill between two files")
    broadstreet.run_batch(*inputs, tmp_path, outbreak_column="run", workers=2)
    assert_same(tmp_path, local)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(inputs, local, tmp_path):
    with (
        scheduler(tmp_path) as (_, address),
        worker(address) as doomed,
        worker(address),
        distributed.Client(address) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        with batch_command(inputs, tmp_path / "out", "--scheduler", address) as batch:
            wait_for(lambda: list(tmp_path.glob("out/parts/[0-9]*.summary")))
            doomed.send_signal(signal.SIGKILL)
            assert not broadstreet.read_batch(tmp_path / "out").complete
            assert batch.wait(180) == 0
        here, there = (
            broadstreet.evaluate(inputs[0], methods="tr", size=30, runs=9, **where)
            for where in ({"workers": 1}, {"scheduler": address})
        )
    assert_same(tmp_path / "out", local)
    assert here.table.equals(there.table)


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(broadstreet.InputError, match="No Dask scheduler answers"):
            broadstreet.run_batch(
                CHAIN,
                SMALL,
                tmp_path,
                outbreak_column="run",
                scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}",
            )


def test_a_task_that_kills_its_process_fails_alone():
    with workers.start_workers(count=2) as pool:
        answers = dict(
            pool.results(lambda number: os._exit(1) if number == 3 else -number, range(8))
        )
    assert isinstance(answers.pop(3), workers.WorkerLostError)
    assert answers == {number: -number for number in range(8) if number != 3}


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_bad_outbreak_is_recorded_and_shows_in_the_exit_status(form, cli, write, tmp_path):
    network, cases = write("network.csv", "a,b\n"), write("cases.csv", SMALL.write_csv())
    for _ in ("first", "again"):
        run = cli(
            "batch",
            "--network",
            network,
            "--cases",
            cases,
            "--outbreak-column",
            "run",
            "--output",
            tmp_path / "out",
            "--format",
            form,
            "--workers",
            1,
        )
        assert (run.status, "1 outbreaks answered, 2 failed" in run.out) == (1, True)
    batch = broadstreet.read_batch(tmp_path / "out")
    assert batch.summary["outbreak", "status"].rows() == [
        ("=x", "ok"),
        ("bad", "failed"),
        ("lost", "failed"),
    ]
    assert "row 5, column 'time': 'soon'" in batch.failed["error"][0]
    assert batch.rankings.collect()["outbreak", "node"].rows() == [("=x", "a"), ("=x", "b")]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "cr"}, "options"),
        ({"format": "csv"}, "format"),
        ({"network": CHAIN[:2]}, "network"),
        ({"cases": SMALL[:3]}, "cases"),
    ],
)
def test_a_folder_resumes_only_its_own_batch(change, message, tmp_path):
    same = {
        "network": CHAIN,
        "cases": SMALL,
        "output": tmp_path,
        "outbreak_column": "run",
        "method": "tr",
        "workers": 1,
    }
    broadstreet.run_batch(**same)
    assert broadstreet.run_batch(**same | {"cases": SMALL.reverse()}).complete
    with pytest.raises(broadstreet.InputError, match=f"differs from this run in its {message}"):
        broadstreet.run_batch(**same | change)


@pytest.mark.parametrize("form", ["parquet", "csv"])
def test_a_stored_outbreak_comes_back_with_its_unlisted_nodes(form, tmp_path):
    times = [date(2020, 3, day) for day in (1, 7, 10)]
    cases = pl.DataFrame({"run": 7, "id": list("acd"), "time": times})
    batch = broadstreet.run_batch(
        CHAIN, cases, tmp_path, outbreak_column="run", format=form, level=0.8, workers=1
    )
    stored, fresh = batch.result(7), broadstreet.locate(CHAIN, cases.drop("run"), level=0.8)
    for name in ("ranking", "origins", "unreported"):
        assert getattr(stored, name).equals(getattr(fresh, name))
    assert (stored.level, stored.warnings) == (0.8, fresh.warnings)
    assert stored.unreported["node"].to_list() == ["b"]


def test_a_folder_with_other_files_is_left_alone(write, tmp_path):
    write("thesis.txt", "mine")
    with pytest.raises(broadstreet.InputError, match="holds other files"):
        broadstreet.run_batch(CHAIN, SMALL, tmp_path, outbreak_column="run")


@pytest.mark.parametrize("name", ["batch-1-parquet", "batch-1-csv"])
def test_a_folder_of_format_1_still_opens_and_a_later_one_is_refused(name, tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored" / name, tmp_path / name)
    batch = broadstreet.read_batch(folder)
    assert batch.summary["source"].to_list() == ["a", None, None]
    assert batch.rankings.collect()["time"].to_list() == [1, 2]
    manifest = folder / "batch.json"
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 2'))
    with pytest.raises(broadstreet.InputError, match="Upgrade"):
        broadstreet.read_batch(folder)
