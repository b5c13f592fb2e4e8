"""Write files whole or not at all, and never over an input."""

import os
import re
import shutil
import stat
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from broadstreet.support.errors import InputError

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, inputs: Iterable[object] = ()) -> Path:
    """Refuse a path that cannot be written, or that is one of `inputs`, before any work is done."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Name a file to write.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: there is no folder {target.parent}. Create it.")
    for given in inputs:
        if not (isinstance(given, str | os.PathLike) and os.path.exists(given)):
            continue
        if target.exists() and target.samefile(given):
            raise InputError(f"{target} is one of the inputs. Choose another name to write to.")
        if target.parent.samefile(given):
            raise InputError(f"{target} lies in a folder that is read as input. Write elsewhere.")
    return target


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` only if the block ends well."""
    target = check_output(path)
    streaming = _is_stream(target)
    target = target if streaming else target.resolve()
    name = f".{uuid.uuid4().hex}.partial{target.suffix}"
    scratch = Path(tempfile.gettempdir(), name) if streaming else target.with_name(name)
    try:
        # What it replaces may be confidential, so it is never more open than that was.
        mode = stat.S_IMODE(target.stat().st_mode) if target.is_file() and not streaming else None
        scratch.touch(0o600 if streaming or mode is not None else 0o666)
        yield scratch
        if streaming:
            with target.open("ab") as stream, scratch.open("rb") as written:
                shutil.copyfileobj(written, stream)
            return
        if mode is not None:
            scratch.chmod(mode)
        scratch.replace(target)
    except Exception as error:
        if not (isinstance(error, OSError) or type(error).__module__.startswith("polars")):
            raise
        reason = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise InputError(f"Cannot write {path}: {reason}. Choose another place.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _is_stream(target: Path) -> bool:
    """A pipe or a device cannot be replaced, nor may a file that the shell has opened for us."""
    opened = re.fullmatch(r"/dev/(stdout|stderr|fd/\d+)|/proc/\w+/fd/\d+", os.path.abspath(target))
    return bool(opened) or (target.exists() and not target.is_file())


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {path}: {error.strerror}. Choose another place."
        ) from error
    return Path(path)
