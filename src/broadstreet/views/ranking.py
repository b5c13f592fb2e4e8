"""The top of the ranking as rows of text, for the terminal and for notebooks."""

from broadstreet.views import wording
from broadstreet.views.cast import Cast
from broadstreet.views.text import printable

NUMERIC = ("Rank", "Probability", "Cost", "Score")


def ranking_columns(cast: Cast, count: int, *, intervals: bool = True) -> dict[str, list[str]]:
    result, rows = cast.result, [cast.row(node) for node in range(min(count, cast.ranked))]
    columns = {
        "Rank": [str(row["rank"]) for row in rows],
        "Case": [printable(row["node"]) for row in rows],
    }
    if heading := wording.figure_heading(result):
        columns[heading] = [wording.figure(row, result) for row in rows]
    if result.inputs["outbreak"]["clusters"] > 1:
        columns["Cluster"] = [str(row["cluster"] or "") for row in rows]
    onsets = "infection_time" in cast.table.columns
    columns["Onset" if onsets else "Time"] = [wording.moment(row["time"], result) for row in rows]
    columns[""] = [
        wording.timing(row, result, in_full=intervals) if row["listed"] else "not listed"
        for row in rows
    ]
    if onsets:
        columns["Infection"] = [
            wording.moment(row["infection_time"], result) if row["listed"] else "" for row in rows
        ]
    infectors = [wording.infected_by(row) if row["in_tree"] else "" for row in rows]
    return columns | ({"Likely infector": infectors} if (cast.parent >= 0).any() else {})
