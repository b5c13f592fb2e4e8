"""Find the table in a grid of cells: past titles and comments, with or without a header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from broadstreet.readers.ids import UNKNOWN
from broadstreet.readers.tables import names
from broadstreet.readers.tables.delimited import WHITESPACE, declared_direction
from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted

_TOP_ROWS = 200
_FIGURE = re.compile(r"[-+]?[\d.,]*\d.*|(?i:[a-z]{3,9}\.?,? ([a-z]{3} )?\d.*\d)")
_HXL = re.compile(r"#([a-z]\w*)((?:\s*\+\w+)*)")
_HXL_TAGS = {"date", "indicator", "meta", "affected", "adm1", "adm2", "loc", "contact", "status"}
_CLOCK = r"^\d{1,2}:\d\d"


@dataclass(frozen=True)
class Layout:
    """Where the data starts among the rows, and what its columns are called."""

    start: int
    names: list[str]
    has_header: bool
    separator: str | None  # None for a workbook
    directed: bool | None
    notes: tuple[str, ...]
    marked_lines: bool = False  # whether every line that starts with # is no row, as in Zeek's logs


def find_layout(
    origin: str, cells: pl.Series, separator: str | None, header: bool | None, named: Sequence[str]
) -> Layout:
    """`header` is the user's word on whether there is one; `named` are columns that they named."""
    top = [[(cell or "").strip() for cell in row or []] for row in cells.head(_TOP_ROWS).to_list()]
    for line, row in enumerate(top[:20]):
        if row[:1] == ["#fields"]:
            return Layout(line + 1, row[1:], True, separator, None, (), marked_lines=True)
    filled = [at for at, row in enumerate(top) if any(row) and not row[0].startswith("sep=")]
    usual = Counter(len(top[at]) for at in filled if not top[at][0].startswith(("#", "%")))
    width = usual.most_common(1)[0][0] if usual else 0
    comments = [at for at in filled if _is_comment(top[at], separator, width)]
    plain = [at for at in filled if at not in comments]
    if not plain:
        raise InputError(f"{origin} has no rows of data. Check that it was exported in full.")

    wanted = {names.key(name) for name in named if not name.isdecimal()}
    at = None if header is False else _named_header(top, plain, wanted)
    if at is None and header is not False and plain[0] - 1 in comments:
        last = (
            " ".join(top[plain[0] - 1]).lstrip("#% ").split()
            if separator == WHITESPACE
            else top[plain[0] - 1]
        )
        if len(last) == width and sum(map(names.is_heading, last)) >= 2:
            at, top[plain[0] - 1] = plain[0] - 1, [last[0].lstrip("#% "), *last[1:]]
    has_header = at is not None
    if at is None:
        at = _first_full_row(top, plain, separator)
        body = [top[each] for each in plain if each > at]
        has_header = _differs(top[at], body) if header is None else header

    if has_header:
        titles = [name or f"column {number}" for number, name in enumerate(top[at], start=1)]
    else:
        longest = max(len(top[each]) for each in plain if each >= at)
        titles = [f"column {number}" for number in range(1, longest + 1)]
    notes = []
    if above := sum(each < at for each in plain):
        notes.append(f"{counted(above, 'row')} above the table, taken for a title, passed over.")
    if not has_header:
        notes.append("No header was found, so the first row is data.")
    start = at + has_header
    if has_header and start < len(top) and _is_tags(top[start]):
        start += 1
        notes.append("The row of HXL tags under the header was passed over.")
    directed = declared_direction(origin, [" ".join(top[each]) for each in comments])
    return Layout(start, titles, has_header, separator, directed, tuple(notes))


def build_table(origin: str, cells: pl.Series, rows: pl.Series, layout: Layout) -> Table:
    """The table of the rows of data, which `cells` holds alone."""
    width, separator = len(layout.names), layout.separator
    if separator == WHITESPACE:
        cells = _rejoin_times(cells, width if layout.has_header else None)
    lengths = cells.list.len()
    longest = int(lengths.max() or 0)  # type: ignore[arg-type]
    columns = [
        cells.list.get(at, null_on_oob=True).str.strip_chars().replace("", None).rename(str(at))
        for at in range(max(longest, width))
    ]
    frame = pl.DataFrame(columns).with_columns(row=rows, cells=lengths)
    first, values = pl.col("0"), pl.exclude("row", "cells")
    comment = first.str.contains(r"^[#%]")
    if separator != WHITESPACE and not layout.marked_lines:
        comment &= first.str.contains(r"^[#%]+(\s|$)") | (pl.col("cells") == 1) & (width > 1)
    frame = frame.filter(pl.any_horizontal(values.is_not_null()))
    data = frame.filter(~comment.fill_null(False))
    notes = layout.notes
    if comments := len(frame) - len(data):
        notes += (f"{counted(comments, 'comment line')} among the rows passed over.",)

    for extra in range(width, longest if layout.has_header else 0):
        if len(overflow := data.filter(pl.col(str(extra)).is_not_null())):
            raise InputError(
                f"{origin}, row {overflow['row'][0]}: there are more cells than the header's "
                f"{width}, among them {overflow[str(extra)][0]!r}. Put quotation marks round any "
                "value that holds the separator, or name the extra column."
            )
    titles = (
        layout.names if layout.has_header else [f"column {at + 1}" for at in range(len(columns))]
    )
    table = Table(
        origin,
        titles,
        data.get_columns()[: len(titles)],
        data["row"],
        has_header=layout.has_header,
        kind="workbook" if separator is None else "text",
        delimiter=separator,
        directed=layout.directed,
        notes=notes,
    )
    if not layout.has_header:
        return table
    again = [
        pl.col(str(at)).str.strip_chars("\ufeff") == name for at, name in enumerate(titles[:3])
    ]
    return table.keep(
        ~data.select(pl.all_horizontal(again).fill_null(False)).to_series(), "repeats the header"
    )


def _is_tags(row: list[str]) -> bool:
    """`#date+onset`, but not a link between two hashtags."""
    cells = [cell for cell in row if cell]
    tags = [found for cell in cells if (found := _HXL.fullmatch(cell))]
    return len(tags) == len(cells) and any(tag[2] or tag[1] in _HXL_TAGS for tag in tags)


def _is_comment(row: list[str], separator: str | None, width: int) -> bool:
    """In a CSV, `#12` may be an id and `#` a column's name."""
    if not row[0].startswith(("#", "%")):
        return False
    spaced = bool(re.match(r"[#%]+\s", row[0]))
    return separator == WHITESPACE or spaced or (len(row) != width and sum(map(bool, row)) == 1)


def _named_header(top: list[list[str]], plain: list[int], wanted: set[str]) -> int | None:
    """The row with the most known names, if all that stands above it could be a title."""
    best, most = None, 0.0
    fullest = max(sum(map(bool, top[at])) for at in plain)
    # Ids such as user_id_x look like headings too. Then only whole names count.
    alike = len({top[at][0] for at in plain if names.is_heading(top[at][0])}) > 2
    for place, at in enumerate(plain[:20]):
        cells = [cell for cell in top[at] if cell]
        known = sum(
            names.is_heading(cell, whole=alike) or names.key(cell) in wanted for cell in cells
        )
        figures = sum(
            bool(_FIGURE.fullmatch(cell)) and names.key(cell) not in wanted for cell in cells
        )
        if not known or 2 * figures >= len(cells) or len(cells) < min(2, fullest):
            continue
        # A name that comes back in the rows below is somebody's id.
        below = {
            cell for each in plain[place + 1 :] if top[each] != top[at] for cell in top[each][:2]
        }
        if known == 1 and below & set(cells[:2]):
            continue
        titled = all(sum(map(bool, top[each])) < len(cells) for each in plain[:place])
        merit = known + known / len(cells)
        if merit > most and (titled or known >= 2 or not any(top[at - 1])):
            best, most = at, merit
    return best


def _first_full_row(top: list[list[str]], plain: list[int], separator: str | None) -> int:
    """A title is a few words in one cell, or stands apart from the rows by an empty line."""
    if max(sum(map(bool, top[at])) for at in plain) < 2:
        return plain[0]
    for at in plain[:10]:
        cells = [cell for cell in top[at] if cell]
        lone = len(cells) == 1 and separator != WHITESPACE
        apart = any(not any(row) for row in top[at + 1 : at + 3]) and len(plain) > 3
        wordy = " " in cells[0] and not any(" " in top[each][0] for each in plain[-3:])
        if not (lone and (wordy or (apart and len(top[at]) == 1))):
            return at
    return plain[0]


def _differs(first: list[str], body: list[list[str]]) -> bool:
    """Whether the first row has words above a column of figures, as a header would."""
    for column, cell in enumerate(first):
        values = [row[column] for row in body if column < len(row)]
        values = [value for value in values if value.casefold() not in UNKNOWN]
        if not values or cell.casefold() in UNKNOWN or _FIGURE.fullmatch(cell) or cell in values:
            continue
        if all(_FIGURE.fullmatch(value) for value in values):
            # One odd id among numbers is no header if the rest of its row is figures.
            return column > 0 or not any(_FIGURE.fullmatch(other) for other in first[1:])
    return False


def _rejoin_times(cells: pl.Series, width: int | None) -> pl.Series:
    """White space also parts a date from its time of day, and that from AM or PM."""
    if not (cells.list.len() > (width or 2)).any():
        return cells
    joined = cells.list.join("\0")
    if not joined.str.contains(r"\x00" + _CLOCK[1:]).any():
        return cells
    joined = joined.str.replace_all(r"(\d[-/.]\d+[-/.]\d+)\x00(\d{1,2}:\d\d)", "$1 $2")
    return joined.str.replace_all(
        r"(:\d\d)\x00((?i:[ap]m)|[-+]\d\d:?\d\d|UTC)\b", "$1 $2"
    ).str.split("\0")
