"""Run independent tasks on local processes or on a Dask cluster."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from broadstreet.batch.cluster import SCHEDULER_GONE, connected
from broadstreet.support.errors import InputError
from broadstreet.support.threads import LONGEST_WAIT

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_ONE_THREAD_EACH = dict.fromkeys(
    ("NUMBA_NUM_THREADS", "POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)
_CONNECT_SECONDS = 5


class WorkerLostError(RuntimeError):
    """A task's process died each time that it was tried, most likely for lack of memory."""


@dataclass
class Workers:
    """Somewhere to send tasks. With no executor they run here, one after another."""

    executor: Executor | None = None
    width: Callable[[], int] = lambda: 1
    lost: tuple[type[BaseException], ...] = ()
    replace: Callable[[], Executor] | None = None  # for an executor that a dead worker has broken
    check: Callable[[], None] = lambda: None  # raises if the workers are unfit or gone
    gone: tuple[type[BaseException], ...] = (CancelledError,)  # a lost scheduler

    def results(
        self, work: Callable[[Task], Answer], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Answer | WorkerLostError]]:
        """Each task with its answer, as they finish. Tasks are drawn only as there is room."""
        if self.executor is None:
            yield from ((task, work(task)) for task in tasks)
            return
        waiting = iter(tasks)
        running: dict[Future[Answer], Task] = {}
        while True:
            for task in islice(waiting, max(0, 3 * self.width() - len(running))):
                running[self._submit(work, task)] = task
            if not running:
                return
            done = wait(running, LONGEST_WAIT, return_when=FIRST_COMPLETED).done
            self.check()
            for future in done:
                task = running.pop(future)
                try:
                    answer: Answer | WorkerLostError = future.result()
                except self.lost:
                    answer = self._try_alone(work, task, running)
                except self.gone as error:
                    raise InputError(SCHEDULER_GONE) from error
                yield task, answer

    def map(self, work: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
        """The answers alone, in the order that they finish."""
        for _, answer in self.results(work, tasks):
            if isinstance(answer, WorkerLostError):
                raise answer
            yield answer

    def _submit(self, work: Callable[[Task], Answer], task: Task) -> Future[Answer]:
        assert self.executor is not None
        try:
            return self.executor.submit(work, task)
        except self.gone as error:
            raise InputError(SCHEDULER_GONE) from error
        except self.lost:
            if self.replace is None:
                raise
            self.executor = self.replace()
            return self.executor.submit(work, task)

    def _try_alone(
        self, work: Callable[[Task], Answer], task: Task, others: Iterable[Future[Answer]]
    ) -> Answer | WorkerLostError:
        """One dead process fails every task in a local pool, so see whether this one did it."""
        if self.replace is not None:
            wait(others)
            try:
                return self._submit(work, task).result()
            except self.lost:
                pass
        return WorkerLostError("Its worker died each time, most likely for lack of memory.")


@contextmanager
def start_workers(scheduler: str | None = None, count: int | None = None) -> Iterator[Workers]:
    """`count` local processes (default: one a core), or the cluster behind `scheduler`."""
    if count is not None and (count < 1 or scheduler is not None):
        raise InputError("--workers counts local processes: give 1 or more, and no --scheduler.")
    if scheduler is not None:
        with connected(scheduler, _CONNECT_SECONDS) as cluster:
            lost, gone = cluster.lost, cluster.gone
            yield Workers(cluster.executor, cluster.width, lost, check=cluster.check, gone=gone)
        return
    import loky

    processes = count or loky.cpu_count()
    if processes == 1:
        yield Workers()
        return

    def pool() -> Any:
        return loky.ProcessPoolExecutor(
            processes, env=_ONE_THREAD_EACH, initializer=_follow_parent, initargs=(os.getpid(),)
        )

    local = Workers(pool(), lambda: processes, (loky.BrokenProcessPool,), pool)
    try:
        yield local
    finally:
        local.executor.shutdown(kill_workers=True)  # type: ignore[union-attr,call-arg]


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""
    import signal
    import threading

    def watch(parent: int) -> None:
        wait_until_gone(parent)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=(parent,), daemon=True).start()


def wait_until_gone(process: int) -> None:
    """On Windows a process keeps its dead parent's id, so that cannot be what is watched."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(process)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
