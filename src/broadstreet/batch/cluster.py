"""A Dask cluster whose every part runs this very Broadstreet. It is never waited on in vain."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

_AGAIN = "Then run the command again; a batch keeps the outbreaks that it has finished."
SCHEDULER_GONE = f"The scheduler went away in mid-run. Start it and its workers. {_AGAIN}"

# In seconds. A worker that Dask restarts is back well within the second of these.
_FIRST_WORKER, _WITHOUT_WORKERS, _REPLY = 30.0, 10.0, 20.0

# Sent as text, because what lacks Broadstreet could not load a function of it. It gives the version
# and a digest of the sources and weights, or None.
_IDENTIFY = """
def identify():
    import hashlib, importlib.metadata, importlib.util, pathlib
    try:
        folder = pathlib.Path(importlib.util.find_spec("broadstreet").origin).parent
        version = importlib.metadata.version("broadstreet")
    except Exception:
        return None
    digest = hashlib.sha256()
    for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.npz")], key=pathlib.Path.as_posix):
        digest.update(path.read_bytes().replace(b"\\r\\n", b"\\n"))
    return f"{version} ({digest.hexdigest()[:8]})"
"""


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        import distributed

        self._client, self._address = client, address
        self.executor = client.get_executor(pure=False)
        self.lost = (distributed.KilledWorker,)
        self.gone = (CancelledError, OSError, distributed.client.ClosedClientError)
        names: dict[str, Any] = {"__name__": "__main__"}
        exec(_IDENTIFY, names)
        self._identify, self._own = names["identify"], names["identify"]()
        self._vetted: dict[str, int] = {}  # each worker's threads
        self._manned_at = time.monotonic()

        self._refuse_others({"The scheduler": self._ask(client.run_on_scheduler, self._identify)})
        while not self._vet():
            if time.monotonic() - self._manned_at > _FIRST_WORKER:
                raise InputError(
                    f"The scheduler at {address} has no workers. Start some: dask worker {address}"
                )
            time.sleep(0.2)

    def width(self) -> int:
        return max(4, sum(self._vetted.values()))

    def check(self) -> None:
        """Workers may join at any time, so call this before taking an answer from any."""
        now = time.monotonic()
        if self._vet():
            self._manned_at = now
        elif now - self._manned_at > _WITHOUT_WORKERS:
            raise InputError(
                f"The scheduler at {self._address} has lost all its workers. Start some: dask "
                f"worker {self._address}. {_AGAIN}"
            )

    def _vet(self) -> bool:
        """Whether it has workers."""
        present = self._ask(self._client.nthreads)
        if new := sorted(set(present) - set(self._vetted)):
            answers = self._ask(self._client.run, self._identify, workers=new, on_error="ignore")
            self._refuse_others({f"The worker at {name}": each for name, each in answers.items()})
            self._vetted |= {name: present[name] for name in answers}
        return bool(present)

    def _ask(self, question: Any, *arguments: Any, **options: Any) -> Any:
        if self._client.status != "running":
            raise InputError(SCHEDULER_GONE)
        try:
            return question(*arguments, **options, callback_timeout=_REPLY)
        except self.gone as error:
            raise InputError(SCHEDULER_GONE) from error

    def _refuse_others(self, found: dict[str, str | None]) -> None:
        others = [
            f"{who} has {f'Broadstreet {version}' if version else 'no Broadstreet'}"
            for who, version in found.items()
            if version != self._own
        ]
        if others:
            raise InputError(
                f"{listed(others, most=3)}, and this machine has {self._own}. Install the same "
                f"there with pip install '.[cluster]', and restart it. {_AGAIN}"
            )


@contextmanager
def connected(address: str, seconds: float) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install Broadstreet with its extra: pip install '.[cluster]'."
        ) from error
    for name in ("distributed", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with 'dask scheduler' and give "
            "the address that it prints, or leave --scheduler out to use this machine."
        ) from error
    try:
        yield Cluster(client, address)
    finally:
        with suppress(OSError, CancelledError):
            client.close(seconds)
