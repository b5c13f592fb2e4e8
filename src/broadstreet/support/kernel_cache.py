"""Keep compiled kernels on disk for as long as the sources that they were made from stand.

Numba by itself looks only at a kernel's own file, and so after an upgrade would run the old code of
whatever that kernel calls.
"""

import hashlib
import inspect
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from broadstreet([\w.]*) import (\([^)]*\)|.*)", re.M)


def keep_on_disk(dispatcher: Any) -> None:
    with suppress(RuntimeError, OSError):  # No folder is writable: compile anew in each process.
        dispatcher._cache = _Cache(dispatcher.py_func)


def source_digest(path: Path) -> str:
    """Of a module, and of all the package's modules that it imports at any depth."""
    reached, waiting = {path}, [path]
    while waiting:
        new = _read(waiting.pop())[1] - reached
        reached |= new
        waiting += new
    return hashlib.sha256(b"".join(sorted(_read(each)[0] for each in reached))).hexdigest()


@cache
def _read(path: Path) -> tuple[bytes, set[Path]]:
    """A module's own digest, and the modules that it imports."""
    source, imported = path.read_bytes(), set()
    for module, names in _IMPORT.findall(source):
        stem = _PACKAGE.joinpath(*module.decode().split(".")[1:])
        inner = re.findall(r"\w+", names.decode()) if stem.is_dir() else []
        for each in (stem, *(stem / name for name in inner)):
            imported |= set(filter(Path.is_file, (each.with_suffix(".py"), each / "__init__.py")))
    return hashlib.sha256(source).digest(), imported


class _Cache(FunctionCache):  # type: ignore[misc]
    """A cache that is damaged, or cannot be written, costs only the time to compile."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = source_digest(Path(inspect.getfile(function)))
        self._cache_file = IndexDataCacheFile(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba would first set up its whole compiler, which takes longer than an analysis.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
