"""The cells of one sheet of an xlsx, xls or ods file, as text."""

import io
import re
import zipfile

import polars as pl

from broadstreet.readers import limits
from broadstreet.readers.tables import names
from broadstreet.readers.tables.sources import Source
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

_USUAL_SHEETS = {
    "--sheet": ("cases", "linelist", "caselist", "nodes", "patients", "ranking"),
    "--network-sheet": ("contacts", "edges", "links", "network", "relationships"),
    "--stays-sheet": ("stays", "admissions", "wards", "movements"),
}
_MOST_CELLS = 200_000_000
_MOST_EMPTY_CELLS = 20_000_000
_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]+)(\d+)[\"'][^>]*(?<!/)>")
_TIME_CELL = re.compile(rb'office:value-type="time" office:time-value="PT(\d+)H(\d+)M([\d.]+)S"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(source: Source, sheet: str | None, flag: str) -> tuple[pl.Series, str | None]:
    """Each row's cells as a list, and the sheet's name if there were several to choose from."""
    import fastexcel

    try:
        if source.data.startswith(b"PK"):
            _check_archive(source)
        book = fastexcel.read_excel(_with_times_as_text(source.data))

        def load(name: str) -> pl.DataFrame:
            return book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()

        chosen = _by_name(source, book.sheet_names, sheet, flag)
        frames = {name: frame for name in chosen if not (frame := load(name)).is_empty()}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # The library's panics are no `Exception`.
        raise InputError(
            f"{source.origin} cannot be read as a workbook ({str(error).strip()[:100]}). If it is "
            "a zip archive, unpack it; if it has a password, remove that; or save it as CSV."
        ) from error
    if len(frames) > 1:  # A sheet of notes is a single column.
        frames = {name: frame for name, frame in frames.items() if frame.width > 1} or frames
    if not frames:
        raise InputError(f"{source.origin} has no cells in {listed(map(repr, chosen))}.")
    if len(frames) > 1:
        raise InputError(
            f"{source.origin} has several sheets. Choose one with {flag}: "
            f"{listed(map(repr, frames), most=20)}."
        )
    ((name, frame),) = frames.items()
    cells = frame.select(pl.concat_list(pl.all().cast(pl.String))).to_series()
    return cells, name if len(book.sheet_names) > 1 else None


def _by_name(source: Source, sheets: list[str], wanted: str | None, flag: str) -> list[str]:
    if wanted is None:
        return [name for name in sheets if names.key(name) in _USUAL_SHEETS[flag]] or sheets
    if wanted in sheets:
        return [wanted]
    if found := [name for name in sheets if names.key(name) == names.key(wanted)]:
        return found
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
        return [sheets[int(wanted) - 1]]
    raise InputError(
        f"{source.origin} has no sheet {wanted!r}. Give {flag} one of "
        f"{listed(map(repr, sheets), most=20)}."
    )


def _check_archive(source: Source) -> None:
    """A sheet is loaded as a full rectangle, so one stray far cell can cost gigabytes."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_expansion(source.origin, len(source.data), size)
        limits.check_size(source.origin, size)
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            filled = _CELL.findall(archive.read(name))
            letters = max(
                (column for column, _ in filled), key=lambda each: (len(each), each), default=b""
            )
            width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            height = max((int(row) for _, row in filled), default=0)
            if width * height > min(_MOST_CELLS, _MOST_EMPTY_CELLS + 50 * len(filled)):
                raise InputError(
                    f"{source.origin} has a sheet that reaches column {letters.decode()} and row "
                    f"{height:,}. Delete the stray cells, or save the table as CSV."
                )


def _with_times_as_text(data: bytes) -> bytes:
    """The library leaves the cells of an ods file that hold a time of day empty."""
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
        mended, count = _TIME_CELL.subn(
            rb'office:value-type="string" office:string-value="\1:\2:\3"', content
        )
        if not count:
            return data
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, mended if name == "content.xml" else archive.read(name))
    return buffer.getvalue()
