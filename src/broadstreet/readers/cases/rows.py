"""The rows of a table of cases, with each cell read, before rows of one case are merged."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.cases import BOUNDS
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.cases.columns import CaseColumns, choose_columns, ruled_out, truth
from broadstreet.readers.cases.moments import read_moments
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times import Times, time_texts
from broadstreet.readers.times.numbers import read_numbers
from broadstreet.readers.times.together import Cells, column_like
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted, listed

_PATH_STEP = r"\s*(?:->|→|/|>)\s*"


@dataclass(frozen=True)
class CaseRows:
    """`frame` has the columns `id` and `time`, and as the table allows `infector`, `contacts`,
    the bounds, `prior`, `outbreak`, `source`, `problem`, and `group: <name>` for each setting."""

    origin: str
    frame: pl.DataFrame
    times: Times
    account: Account
    labels: Mapping[str, Hashable] = field(default_factory=dict)
    well: pl.DataFrame | None = None  # the rows that stayed well, with `until`

    def of_outbreak(self, name: str, frame: pl.DataFrame, account: Account) -> "CaseRows":
        """`frame` has that outbreak's rows."""
        well = None if self.well is None else self.well.filter(pl.col("outbreak") == name)
        return replace(self, frame=frame, account=account, well=well)


def case_rows(table: Table, reading: Reading) -> CaseRows:
    if not len(table):
        raise InputError(f"{table.origin} has a header but no cases. Add a row for each case.")
    rows_read = len(table) + sum(table.set_aside.values())
    chosen = choose_columns(table, reading)
    roles, warnings = chosen.roles, [*table.warnings, *chosen.warnings]
    if "time_observed" in roles:  # Every id of Broadstreet's own export is real.
        reading = ids.all_real(reading, ids.id_column(table, roles["id"]).drop_nulls())
    table, well = _cases_and_well(table, roles, reading, warnings)

    frame = pl.DataFrame(_id_columns(table, chosen, reading))
    moments = read_moments(table, _time_cells(table, roles), roles, well, reading)
    frame = frame.with_columns(**moments.columns)
    roles = {role: at for role, at in roles.items() if role not in BOUNDS or role in frame.columns}
    if "prior" in roles:
        frame = frame.with_columns(prior=_priors(table, roles["prior"], reading, moments.notes))
    if "path" in roles:
        frame = _with_paths(frame, _text(table, roles["path"]))

    shown = {role: table.names[at] for role, at in roles.items()}
    shown |= {
        f"group {number}": table.names[at] for number, at in enumerate(chosen.groups, start=1)
    }
    account = Account(
        rows_read,
        table.set_aside,
        shown,
        (*table.notes, *moments.notes, *chosen.hints),
        (*warnings, *moments.warnings),
    )
    labels = ids.own_labels(table, roles["id"], frame["id"]) if "id" in roles else {}
    stayed_well = None if well is None else _well_rows(well, chosen, moments.well_until, reading)
    return CaseRows(table.origin, frame, moments.times, account, labels, stayed_well)


def _time_cells(table: Table, roles: dict[str, int]) -> Cells:
    if "time" not in roles:
        return Cells("", pl.repeat(None, len(table), dtype=pl.String, eager=True), str)
    cells = Cells.of(table, roles["time"])
    if "time_observed" not in roles:
        return cells
    texts = _if_observed(table, roles, "time", time_texts(cells.values))
    typed = cells.values.dtype.is_numeric()  # and so never to be taken for dates
    return cells._replace(values=texts.cast(cells.values.dtype) if typed else texts)


def _cases_and_well(
    table: Table, roles: dict[str, int], reading: Reading, warnings: list[str]
) -> tuple[Table, Table | None]:
    """Rows marked as no case are known to have stayed well."""
    if "classification" in roles:
        name, discarded = (
            table.names[roles["classification"]],
            ruled_out(table.columns[roles["classification"]]),
        )
        table = table.keep(~discarded, f"classified as no case in {name!r}")
        warnings.append(
            f"Set aside: {counted(int(discarded.sum()), 'row')} that {name!r} classifies as no "
            "case. To keep all rows, give --ignore-column with it."
        )
    if "is_case" not in roles:
        return _with_ids(table, roles, reading, warnings), None
    said, flag = truth(table.columns[roles["is_case"]]), table.names[roles["is_case"]]
    assert said is not None
    cases = table.keep(said.fill_null(True), f"marked as not a case in {flag!r}")
    well = table.keep(~said.fill_null(True), "")
    if not len(cases):
        raise InputError(f"{table.origin} has no case: {flag!r} is false in every row. Check it.")
    if reading.watched:
        _refuse_if_dated(well, roles, reading, flag)
        cases = replace(cases, set_aside=table.set_aside)
    return _with_ids(cases, roles, reading, warnings), well if len(well) else None


def _refuse_if_dated(well: Table, roles: dict[str, int], reading: Reading, flag: str) -> None:
    for role in ("time", "latest"):
        if role in roles:
            texts = ids.without_unknown(time_texts(well.columns[roles[role]]), reading)
            if len(rows := texts.is_not_null().arg_true()):
                raise InputError(
                    f"{well.place(rows[0], roles[role])}: {texts[rows[0]]!r} dates an infection, "
                    f"but {flag!r} says that this one stayed well. Empty the cell or correct "
                    f"{flag!r}. The time of a last negative test belongs in --earliest-column."
                )


def _well_rows(
    well: Table, chosen: CaseColumns, until: pl.Series | None, reading: Reading
) -> pl.DataFrame | None:
    """Their shared settings and contacts count only if they were watched."""
    try:
        columns = _id_columns(well, chosen, reading)
    except InputError:
        if reading.watched:
            raise
        return None
    if not reading.watched:
        columns = {role: each for role, each in columns.items() if role in ("id", "outbreak")}
    frame = pl.DataFrame(columns).with_columns(until=float("nan") if until is None else until)
    return frame.drop_nulls("id")


def _with_ids(table: Table, roles: dict[str, int], reading: Reading, warnings: list[str]) -> Table:
    names = ids.id_column(table, roles.get("id", roles.get("path", 0)))
    total = names.str.to_lowercase().is_in(ids.TOTALS) & ~names.is_in(list(reading.real_id))
    lacking, total = ids.unknown(names, reading), total.fill_null(False)
    for dropped, what in ((lacking, "no id"), (total, "what looks like a total")):
        if count := int(dropped.sum()):
            spellings = sorted(set(names.filter(dropped).drop_nulls()) - {""})
            hint = (
                f" If {listed(map(repr, spellings))} is a real id, say so with --real-id."
                if spellings
                else ""
            )
            warnings.append(
                f"{counted(count, 'row')} of the cases with {what} "
                f"{'was' if count == 1 else 'were'} set aside.{hint}"
            )
    table = table.keep(~lacking, "no id").keep(~total.filter(~lacking), "a row of totals")
    if not len(table):
        raise InputError(f"{table.origin} has no row with the id of a case. Check --id-column.")
    return table


def _text(table: Table, column: int) -> pl.Series:
    """A column of ids that may have several to a cell."""
    values = table.columns[column]
    if values.dtype == pl.Object or isinstance(values.dtype, pl.List):
        cells = [each if isinstance(each, list | set) else [each] for each in values.to_list()]
        joined = [
            ";".join(ids.id_text(one) for one in cell if not ids.is_null(one)) for cell in cells
        ]
        return pl.Series(joined, dtype=pl.String)
    return ids.id_column(table, column)


def _if_observed(table: Table, roles: dict[str, int], role: str, texts: pl.Series) -> pl.Series:
    """Broadstreet's own export says which of its times and infectors it inferred."""
    if (flag := roles.get(f"{role}_observed")) is None:
        return texts
    observed = truth(table.columns[flag])
    if observed is None:
        raise InputError(
            f"{table.origin}: the column {table.names[flag]!r} must hold true or false. Correct "
            "it, or give --ignore-column."
        )
    return pl.select(pl.when(observed).then(texts)).to_series()


def _id_columns(table: Table, chosen: CaseColumns, reading: Reading) -> dict[str, pl.Series]:
    roles = chosen.roles
    columns = {"id": ids.id_column(table, roles.get("id", roles.get("path", 0)))}
    for role in ("infector", "contacts"):
        if role in roles:
            columns[role] = _if_observed(table, roles, role, _text(table, roles[role]))
    for role in ("outbreak", "source"):
        if role in roles:
            columns[role] = ids.id_column(table, roles[role])
    for at in chosen.groups:
        columns[f"group: {table.names[at]}"] = ids.id_column(table, at)
    return {role: ids.without_unknown(each, reading) for role, each in columns.items()}


def _priors(table: Table, at: int, reading: Reading, notes: list[str]) -> pl.Series:
    texts = ids.without_unknown(time_texts(table.columns[at]), reading)
    column = column_like(table, [Cells.of(table, at)], reading)
    distinct = texts.drop_nulls().unique().sort().to_list()
    weights = read_numbers(distinct, column)
    for text in distinct:
        if not weights.get(text, -1) >= 0:
            raise column.error(
                text,
                "is no prior weight. Give numbers of 0 or more, such as 5 for a traveller and 1 "
                "for the rest.",
            )
    if texts.null_count():
        notes.append(f"{counted(texts.null_count(), 'empty prior weight')} counted as 1.")
    return texts.replace_strict(
        weights or {"": 1.0}, default=1.0, return_dtype=pl.Float64
    ).fill_null(1.0)


def _with_paths(frame: pl.DataFrame, paths: pl.Series) -> pl.DataFrame:
    """A path's last user is the row's case. Those before it are cases too, with no time."""
    users = paths.str.replace_all(_PATH_STEP, "\0").str.split("\0")
    frame = frame.with_columns(id=users.list.last(), infector=users.list.get(-2, null_on_oob=True))
    keys = [name for name in ("outbreak",) if name in frame.columns]
    earlier = (
        frame.select(*keys, id=users, infector=users.list.shift(1))
        .explode("id", "infector")
        .join(frame, on=[*keys, "id"], how="anti")
        .unique()
        .with_columns(time=float("nan"), implied=True)
    )
    whole = pl.concat([frame, earlier], how="diagonal")
    return whole.with_columns(id=ids.tidy(whole["id"]), infector=ids.tidy(whole["infector"]))
