"""Run independent tasks on local processes or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from broadstreet.support.errors import InputError
from broadstreet.support.threads import LONGEST_WAIT

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_ONE_THREAD_EACH = dict.fromkeys(
    ("NUMBA_NUM_THREADS", "POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)
_CONNECT_SECONDS = 5
_WAIT_FOR_WORKER_SECONDS = 60


class WorkerLostError(RuntimeError):
    """A task's process died each time that it was tried, most likely for lack of memory."""


@dataclass
class Workers:
    """Somewhere to send tasks. With no executor they run here, one after another."""

    executor: Executor | None = None
    width: Callable[[], int] = lambda: 1
    lost: tuple[type[BaseException], ...] = ()
    replace: Callable[[], Executor] | None = None  # for an executor that a dead worker has broken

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
            for future in wait(running, LONGEST_WAIT, return_when=FIRST_COMPLETED).done:
                task = running.pop(future)
                try:
                    yield task, future.result()
                except CancelledError as error:
                    raise InputError(
                        "The scheduler went away in mid-run. Start it and run the command again."
                    ) from error
                except self.lost:
                    yield task, self._try_alone(work, task, running)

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
        with _cluster(scheduler) as workers:
            yield workers
        return
    import loky

    processes = count or loky.cpu_count()
    if processes == 1:
        yield Workers()
        return

    def pool() -> Any:
        return loky.ProcessPoolExecutor(processes, env=_ONE_THREAD_EACH, initializer=_follow_parent)

    local = Workers(pool(), lambda: processes, (loky.BrokenProcessPool,), pool)
    try:
        yield local
    finally:
        local.executor.shutdown(kill_workers=True)  # type: ignore[union-attr,call-arg]


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""
    import os
    import signal
    import threading
    import time

    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install Broadstreet with its extra: pip install '.[cluster]'."
        ) from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with 'dask scheduler' and give "
            "the address that it prints, or leave --scheduler out to use this machine."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"The scheduler at {address} has no workers. Start some: dask worker {address}"
            ) from error
        threads = max(4, sum(client.nthreads().values()))
        yield Workers(client.get_executor(pure=False), lambda: threads, (distributed.KilledWorker,))
