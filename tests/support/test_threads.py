import os
import signal
import threading

import pytest

from broadstreet.support import progress, threads


@pytest.mark.parametrize("stuck", [0, 7])
def test_ctrl_c_is_heard_while_a_piece_is_still_running(stuck, monkeypatch):
    monkeypatch.setattr(threads, "_WORTH_THREADS", 0)
    release, finished = threading.Event(), []

    def work(piece):
        if piece == stuck:
            os.kill(os.getpid(), signal.SIGINT)
            release.wait(60)
            finished.append(piece)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.siginterrupt(signal.SIGINT, False)  # as under Polars' own handler
    try:
        with pytest.raises(KeyboardInterrupt):
            threads.map_pieces(work, range(60), "Waiting")
        assert finished == []
    finally:
        release.set()
        signal.signal(signal.SIGINT, before)


def test_long_work_is_announced_once(monkeypatch):
    for name in ("_WORTH_THREADS", "_WORTH_A_NOTICE", "_PACE_KNOWN_AFTER"):
        monkeypatch.setattr(threads, name, 0)
    notices = []
    monkeypatch.setattr(progress, "notice", notices.append)
    assert threads.map_pieces(abs, range(-9, 0), "Counting") == list(range(9, 0, -1))
    assert [notice.startswith("Counting will take") for notice in notices] == [True]
