"""A result for the terminal. All of a user's text goes in as `Text`, never as markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from broadstreet.data.answer import Answer
from broadstreet.support.words import counted, listed
from broadstreet.views import wording
from broadstreet.views.text import printable

USUAL_TOP = 10
_CLUSTERS_SHOWN = 5


def render(result: Answer, top: int | None = None) -> RenderableType:
    first, second = wording.answer(result)
    parts: list[RenderableType] = [
        Text(first, style="bold"),
        Text(f"{second} {wording.LEAD_NOT_PROOF}"),
        "",
    ]
    shown = result.ranking.head(top or USUAL_TOP)
    parts.append(_ranking(result, list(shown.iter_rows(named=True))))
    if hidden := len(result.ranking) - len(shown):
        parts.append(Text(f"… and {counted(hidden, 'more case')}; --top shows more.", style="dim"))

    notes = Table.grid(padding=(0, 2))
    notes.add_column(style="bold", no_wrap=True)
    notes.add_column(overflow="fold")
    for heading, text in wording.beginning(result):
        notes.add_row(heading, Text(text))
    if worth_dating := result.date_next():
        names = listed(map(printable, worth_dating))
        notes.add_row("Date next", Text(f"{names}: that would narrow the answer most."))
    if len(clusters := result.clusters) > 1:
        named = (
            f"{printable(each['source'])} in cluster {each['cluster']} "
            f"({counted(each['cases'], 'case')})"
            for each in clusters
        )
        notes.add_row(
            "Clusters", Text(f"Likeliest first in each: {listed(named, most=_CLUSTERS_SHOWN)}.")
        )
    for heading, text in wording.what_was_read(result):
        notes.add_row(heading, Text(text))
    return Group(*parts, "", notes)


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


def _ranking(result: Answer, rows: list[dict[str, object]]) -> Table:
    columns: dict[str, list[str]] = {
        "Rank": [str(row["rank"]) for row in rows],
        "Case": [str(row["node"]) for row in rows],
    }
    if result.level is not None:
        apart = wording.may_be_unlisted(result)
        columns["First listed" if apart else "Probability"] = list(
            map(wording.percent, result.ranking["probability"].head(len(rows)))
        )
    elif result.method != "tr":  # TR's score is the time.
        heading = "Cost" if result.method in ("cr", "exact") else "Score"
        columns[heading] = [
            wording.number(score) or "none" for score in result.ranking["score"].head(len(rows))
        ]
    numeric = (0, 2) if len(columns) == 3 else (0,)
    if result.inputs["outbreak"]["clusters"] > 1:
        columns["Cluster"] = [str(row["cluster"]) for row in rows]
    onsets = "infection_time" in result.ranking.columns
    columns["Onset" if onsets else "Time"] = [wording.moment(row["time"], result) for row in rows]
    columns[""] = [wording.timing(row, result) for row in rows]
    if onsets:
        columns["Infection"] = [wording.moment(row["infection_time"], result) for row in rows]
    if result.ranking["infector"].null_count() < len(result.ranking):
        columns["Likely infector"] = list(map(wording.infected_by, rows))
    return plain_table(list(columns), zip(*columns.values(), strict=True), numeric)
