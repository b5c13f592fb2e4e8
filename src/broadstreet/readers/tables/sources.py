"""From a path to bytes, and from bytes to text."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from broadstreet.readers import limits
from broadstreet.support.errors import InputError

_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"\xfd7zXZ\x00": lzma}
_PACKINGS |= {b"BZh%d1AY&" % level: bz2 for level in range(1, 10)}
_COMMON_CODE_PAGES = [
    *(f"cp{number}" for number in (*range(1250, 1258), 932, 949, 874, 850)),
    *("gb18030", "big5", "euc_jp", "mac_roman"),
]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Source:
    """A file's unpacked content."""

    origin: str  # as messages name it
    suffix: str  # in lower case, without that of the packing
    data: bytes


def is_path(thing: object) -> bool:
    return isinstance(thing, str | os.PathLike)


def suffix_of(path: Path) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())).suffix


@contextmanager
def unpacked(path: Path) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """A file's content as a stream, and the file under it. The path `-` is standard input."""
    try:
        raw = (
            io.BufferedReader(io.BytesIO(sys.stdin.buffer.read(limits.FILE_BYTES + 1)))
            if str(path) == "-"
            else path.open("rb")
        )
        with raw:
            start = raw.peek(8)
            packing = next(
                (each for magic, each in _PACKINGS.items() if start.startswith(magic)), None
            )
            yield (packing.open(raw) if packing else raw), raw
    except FileNotFoundError as error:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from error
    except IsADirectoryError as error:
        raise InputError(f"{path} is a folder. Name a file in it.") from error
    except (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError) as error:
        raise InputError(f"{path} is cut short or damaged ({error}). Copy it again.") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def read_source(path: Path) -> Source:
    origin = "Standard input" if str(path) == "-" else str(path)
    data = bytearray()
    with unpacked(path) as (stream, raw):
        if path.is_file():
            limits.check_size(origin, path.stat().st_size)
        while block := stream.read(16_000_000):
            data += block
            limits.check_size(origin, len(data))
            if raw.seekable():
                limits.check_expansion(origin, raw.tell(), len(data))
    if not data.strip():
        raise InputError(f"{origin} is empty. Check that it was saved or exported in full.")
    return Source(origin, suffix_of(path), bytes(data))


def decode(source: Source, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text with Unix line ends, and a warning if the encoding had to be guessed."""
    data, warnings = source.data, []
    chosen = marked_encoding(data)
    if chosen is None and encoding is None and not _is_utf8(data):
        chosen = _declared_encoding(data)
        if chosen is None:
            chosen = _guess_encoding(source)
            warnings.append(
                f"A file is not UTF-8 and was read as {chosen}. If names look wrong, give its "
                "--encoding."
            )
    # One --encoding serves both files, so one that is plainly UTF-8 stays so.
    chosen = chosen or ("utf-8" if encoding is None or _is_utf8(data) else encoding)
    try:
        codecs.lookup(encoding or chosen)
        text = data.decode(chosen)
    except LookupError as error:
        raise InputError(
            f"There is no encoding {encoding or chosen!r}. Try cp1252 or utf-8."
        ) from error
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source.origin}, line {line}: this is not {chosen} text. Give its --encoding, or "
            "save it as UTF-8."
        ) from error
    if "\0" in text:
        text = text.rstrip("\0")
        if "\0" in text:
            raise _not_text(source)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if text.startswith("```"):  # pasted from Markdown
        text = re.sub(r"\A```\w*|```\s*\Z", "", text)
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text, tuple(warnings)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or the zero bytes of UTF-16 without one."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    head = data[:2000]
    for name, zeros, letters in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[zeros::2].count(0) > len(head) / 4 and not head[letters::2].count(0):
            return name
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _declared_encoding(data: bytes) -> str | None:
    found = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data)
    return found[1].decode() if found else None


def _guess_encoding(source: Source) -> str:
    """Accents that stand singly among ASCII letters are Western; leave the rest to a detector."""
    if b"\0" in source.data:
        raise _not_text(source)
    as_utf8 = source.data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 3 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte, which decoding will point to
    runs = re.findall(rb"[\x80-\xff]+", source.data)
    if sum(map(len, runs)) < 1.5 * len(runs) and not re.search(
        rb"[\x81\x8d\x8f\x90\x9d]", source.data
    ):
        return "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(source.data, cp_isolation=_COMMON_CODE_PAGES).best()
    if best is None:
        raise _not_text(source)
    return best.encoding


def _not_text(source: Source) -> InputError:
    return InputError(
        f"{source.origin} is not text, nor any format that Broadstreet reads. Save it as CSV, or "
        "give its --encoding."
    )
