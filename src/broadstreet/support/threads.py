"""Run compiled kernels side by side, with progress and a prompt answer to Ctrl-C."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

import numba

from broadstreet.support import progress

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")

_WORTH_THREADS = 0.002  # seconds of work left
# Polars installs a handler under which Ctrl-C does not end a wait, so no wait may be long.
LONGEST_WAIT = 0.1
_WORTH_A_NOTICE = 600.0
_PACE_KNOWN_AFTER = 3.0


def map_pieces(
    work: Callable[[Piece], Answer], pieces: Sequence[Piece], label: str
) -> list[Answer]:
    """Apply `work` to each piece, in order, on NUMBA_NUM_THREADS threads where that pays."""
    if len(pieces) < 2:
        return [work(piece) for piece in pieces]
    with progress.task(label, len(pieces)) as advance:
        # The first goes alone, because it may have to compile. Only a waiting thread hears Ctrl-C.
        alone = ThreadPoolExecutor(1)
        first = alone.submit(_timed, work, pieces[0])
        alone.shutdown(wait=False)
        answer, seconds = _awaited(first)
        answers = [answer]
        advance(1)
        if seconds * (len(pieces) - 1) < _WORTH_THREADS:
            return answers + [work(piece) for piece in pieces[1:]]

        pool = ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS)
        started, announced = time.perf_counter(), False
        try:
            futures = [pool.submit(work, piece) for piece in pieces[1:]]
            for done, future in enumerate(futures, start=1):
                answers.append(_awaited(future))
                advance(1)
                elapsed = time.perf_counter() - started
                left = elapsed / done * (len(pieces) - 1 - done)
                if not announced and elapsed > _PACE_KNOWN_AFTER and left > _WORTH_A_NOTICE:
                    announced = True
                    progress.notice(
                        f"{label} will take about {left / 60:,.0f} more minutes. Ctrl-C stops "
                        "it; the method 'auto' is much faster on outbreaks this large."
                    )
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    return answers


def _timed(work: Callable[[Piece], Answer], piece: Piece) -> tuple[Answer, float]:
    started = time.perf_counter()
    return work(piece), time.perf_counter() - started


def _awaited(future: Future[Answer]) -> Answer:
    while True:
        with suppress(TimeoutError):
            future.exception(LONGEST_WAIT)
            break
    return future.result()
