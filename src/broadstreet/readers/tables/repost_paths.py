"""Cascades as repost paths: `id, root, Unix time, count`, then `a/b/c:seconds` for each post."""

import re

import polars as pl

from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError

LOOKS_LIKE = re.compile(
    r"\s*\S+[ \t]+\S+[ \t]+\d+[ \t]+\d+[ \t]+[^\s:]+:\d+(\s+[^\s:]+/[^\s:]+:\d|[ \t]*\n|$)"
)


def read_repost_paths(origin: str, text: str) -> Table:
    """One row a post, and an untimed one for each user that is known only from others' paths."""
    rows: list[tuple[int, str, str, str | None, str | None]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if not (cells := line.split()):
            continue
        posts = [re.fullmatch(r"([^:]+):(-?[0-9]{1,12})", cell) for cell in cells[4:]]
        if not posts or not all(posts) or not re.fullmatch(r"[0-9]{1,12}", cells[2]):
            raise InputError(
                f"{origin}, row {number}: a cascade needs an id, a root, a Unix time, a count and "
                "then paths such as a/b/c:120. Correct the row."
            )
        paths = [(post[1].split("/"), int(post[2])) for post in posts if post]
        known = {users[-1] for users, _ in paths}
        for users, seconds in paths:
            for at, user in enumerate(users):
                last = at == len(users) - 1
                if last or user not in known:
                    known.add(user)
                    time = str(int(cells[2]) + seconds) if last else None
                    rows.append((number, cells[0], user, users[at - 1] if at else None, time))
    schema = {"row": pl.Int64} | dict.fromkeys(("cascade", "user", "parent", "time"), pl.String)
    frame = pl.DataFrame(rows, schema=schema, orient="row")
    return Table(origin, frame.columns[1:], frame.get_columns()[1:], frame["row"])
