"""Write files whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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
    if target.exists() and not target.is_file():  # A pipe or a device cannot be replaced.
        yield target
        return
    target = target.resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}.partial{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"Cannot write {path}: {reason}. Choose another place.") from error
    finally:
        scratch.unlink(missing_ok=True)


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {path}: {error.strerror}. Choose another place."
        ) from error
    return Path(path)
