"""A result for the terminal. All of a user's text goes in as `Text`, never as markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from broadstreet.data.answer import Answer
from broadstreet.support.words import counted, listed
from broadstreet.views import wording
from broadstreet.views.cast import Cast, cast_of
from broadstreet.views.findings import all_findings
from broadstreet.views.ranking import NUMERIC, ranking_columns
from broadstreet.views.text import printable

USUAL_TOP = 10


def render(result: Answer, top: int | None = None) -> RenderableType:
    cast, (first, second) = cast_of(result), wording.answer(result)
    parts: list[RenderableType] = [
        Text(first, style="bold"),
        Text(f"{second} {wording.LEAD_NOT_PROOF}"),
        "",
        _Ranking(cast, top or USUAL_TOP),
    ]
    kinds = {"more case": cast.listed, "unlisted suspect": cast.suspect}
    hidden = {name: int(chosen[top or USUAL_TOP :].sum()) for name, chosen in kinds.items()}
    if rest := listed(counted(count, name) for name, count in hidden.items() if count):
        parts.append(Text(f"… and {rest}; --top shows more.", style="dim"))
    found = [(each.heading, each.text(cast)) for each in all_findings(cast)]
    notes = Table.grid(padding=(0, 2))
    notes.add_column(style="bold", no_wrap=True)
    notes.add_column(overflow="fold")
    for heading, text in (*found, ("", ""), *wording.what_was_read(result)):
        notes.add_row(heading, Text(text))
    return Group(*parts, "", notes)


@dataclass(frozen=True)
class _Ranking:
    """On a narrow terminal it gives up the intervals before it breaks an id or a date."""

    cast: Cast
    count: int

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for intervals in (True, False):
            columns = ranking_columns(self.cast, self.count, intervals=intervals)
            numeric = [at for at, heading in enumerate(columns) if heading in NUMERIC]
            table = plain_table(list(columns), zip(*columns.values(), strict=True), numeric)
            needed = console.measure(table, options=options.update_width(10_000)).maximum
            if needed <= options.max_width:
                break
        else:
            for column in table.columns[:2]:
                longest = max(cell_len(cell) for cell in columns[str(column.header)])
                column.no_wrap = longest <= options.max_width // 3
        yield table


def plain_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[int] = ()
) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at, heading in enumerate(headings):
        table.add_column(
            Text(heading), justify="right" if at in numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table
