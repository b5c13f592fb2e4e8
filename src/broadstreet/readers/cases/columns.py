"""Decide which column of the cases is which."""

from dataclasses import dataclass

import polars as pl

from broadstreet.data.answer import BOUND_COLUMNS
from broadstreet.data.cases import BOUNDS
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.tables import names
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times import time_texts
from broadstreet.readers.times.partial import is_of_weeks
from broadstreet.readers.times.spelling import spelled
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

_SAMPLE = 50
_MUCH_FULLER = 1.5  # times as many cells
_ROLES = ("id", "time", "infector", "contacts", "path", "prior", "outbreak", "source")


@dataclass(frozen=True)
class CaseColumns:
    """Each role's place in the table."""

    roles: dict[str, int]
    groups: list[int]
    warnings: list[str]
    hints: list[str]


def choose_columns(table: Table, reading: Reading) -> CaseColumns:
    """The user's choices first, then the usual names among the columns that are left."""
    roles = {
        role: table.find(name, f"--{role}-column")
        for role in (*_ROLES, *BOUNDS)
        if (name := getattr(reading, f"{role}_column")) is not None
    }
    groups = list(
        dict.fromkeys(table.find(name, "--group-column") for name in reading.group_column)
    )
    taken = {
        *roles.values(),
        *groups,
        *(table.find(name, "--ignore-column") for name in reading.ignore_column),
    }

    def take(role: str, found: int | None) -> None:
        if role not in roles and found is not None:
            roles[role] = found
            taken.add(found)

    def usual(role: str, keys: tuple[str, ...]) -> None:
        if role not in roles:
            take(role, table.usual(keys, taken))

    usual("outbreak", names.CASCADE)
    usual("time_observed", ("timeobserved",))
    usual("infector_observed", ("infectorobserved",))
    exported = "time_observed" in roles
    usual("id", ("node", *names.ID) if exported else names.ID)
    if "id" not in roles:
        usual("path", names.PATH)
    if "path" not in roles:
        take("id", _first_with_values(table, taken))
    if not {"id", "path"} & set(roles):
        raise InputError(
            f"{table.origin} has no column left for the ids. Name it with --id-column."
        )
    if not exported or "infector_observed" in roles:
        usual("infector", names.INFECTOR)
    for role, keys in (("infector", names.MAYBE_INFECTOR), ("contacts", names.CONTACTS)):
        found = None if role in roles or "id" not in roles else table.usual(keys, taken)
        if found is not None and _names_cases(table, found, roles["id"]):
            take(role, found)
    flag = table.usual(names.IS_CASE, taken)
    if flag is not None and truth(table.columns[flag]) is not None:
        take("is_case", flag)

    for at, name in enumerate(table.names):
        if (
            at not in taken
            and names.CLASSIFICATION_WORDS & set(names.words(name))
            and ruled_out(table.columns[at]).any()
        ):
            take("classification", at)

    warnings: list[str] = []
    if "contacts" in roles and not reading.contacts_column:
        name, cells = table.names[roles["contacts"]], time_texts(table.columns[roles["contacts"]])
        if "id" not in names.key(name) and cells.str.contains(r"^\d{1,3}(\.0)?$").all():
            warnings.append(
                f"The numbers in the column {name!r} were taken for the ids of contacts. If they "
                "count contacts, give --ignore-column with it."
            )
    for role, name in BOUND_COLUMNS.items():
        usual(role, (names.key(name),))
    if exported:
        usual("time", ("time",))
    if "time" not in roles:
        take("time", _time_column(table, taken, warnings))
    return CaseColumns(roles, groups, warnings, _hints(table, taken, roles))


def _hints(table: Table, taken: set[int], roles: dict[str, int]) -> list[str]:
    """A line for each kind of bound that an unused column might be."""
    found = []

    def like_the_times(at: int) -> bool:
        wanted = _looks_like(table.columns[roles["time"]]) if "time" in roles else "dates"
        return _looks_like(table.columns[at]) == wanted

    meanings = ("no infection came before", "no infection came after", "no case infected after")
    for (role, telling), meaning in zip(names.BOUND_WORDS.items(), meanings, strict=True):
        might = [
            repr(name)
            for at, name in enumerate(table.names)
            if at not in taken and telling & set(names.words(name)) and like_the_times(at)
        ]
        if might and role not in roles:
            found.append(f"If {meaning} {' or '.join(might[:2])}, give --{role}-column.")
    return found


def id_column_of(table: Table, reading: Reading) -> int | None:
    if reading.id_column is not None:
        return table.find(reading.id_column, "--id-column")
    usual = table.usual(names.ID, set())
    return _first_with_values(table, set()) if usual is None else usual


def ruled_out(classes: pl.Series) -> pl.Series:
    """Which cells of a classification say that their row is no case."""
    said = r"(?i)not[ _-]?a[ _-]?case|\bnon[ _-]?case|discarded|ruled[ _-]?out"
    return time_texts(classes).str.contains(said).fill_null(False)


def truth(values: pl.Series) -> pl.Series | None:
    """A column of yes and no as booleans, with null for an empty cell. None if it is not one."""
    texts = time_texts(values).str.to_lowercase()
    meanings = dict.fromkeys(("true", "yes", "y", "1", "1.0", "wahr", "vrai"), True)
    meanings |= dict.fromkeys(("false", "no", "n", "0", "0.0", "falsch", "faux"), False)
    if not texts.drop_nulls().is_in(list(meanings)).all():
        return None
    return texts.replace_strict(meanings, default=None, return_dtype=pl.Boolean)


def _first_with_values(table: Table, taken: set[int]) -> int | None:
    free = [
        at
        for at, column in enumerate(table.columns)
        if at not in taken and column.null_count() < len(column)
    ]
    return next(iter(table.past_row_numbers(free)), None)


def _names_cases(table: Table, column: int, id_column: int) -> bool:
    """Whether a column holds ids of cases, and not a count or a kind of exposure."""
    known = ids.id_column(table, id_column).drop_nulls()
    mentions = (
        time_texts(table.columns[column])
        .str.extract_all(r"[^,;|\s\[\]'\"]+")
        .explode()
        .drop_nulls()
    )
    return bool(
        ids.tidy(mentions).is_in(known.implode()).any()
        or time_texts(table.columns[column]).is_in(known.implode()).any()
    )


def _looks_like(values: pl.Series) -> str | None:
    """Whether most cells are dates, or figures, or neither. None for an empty column."""
    texts = time_texts(values).drop_nulls().unique().sort()
    texts = texts.filter(~ids.unknown(texts, Reading()))
    sample = texts.gather_every(max(1, len(texts) // _SAMPLE)).to_list()
    if not sample:
        return None
    figures = sum(
        text.lstrip("-+").replace(",", "").replace(".", "", 1).isdigit() for text in sample
    )
    if 2 * sum(not text.isdigit() and spelled(text) is not None for text in sample) >= len(sample):
        return "dates"
    return "figures" if 2 * figures >= len(sample) else "words"


def _if_fuller(table: Table, chosen: int, rivals: list[int]) -> list[str]:
    filled = {
        at: int((~ids.unknown(time_texts(table.columns[at]), Reading())).sum())
        for at in (chosen, *rivals)
    }
    fullest = max(filled, key=filled.__getitem__)
    if filled[fullest] < _MUCH_FULLER * filled[chosen]:
        return []
    return [
        f"The times are from {table.names[chosen]!r}, which has {filled[chosen]:,}. "
        f"{table.names[fullest]!r} has {filled[fullest]:,} and was passed over; --time-column "
        "chooses it."
    ]


def _time_column(table: Table, taken: set[int], warnings: list[str]) -> int | None:
    free = [at for at in range(len(table.names)) if at not in taken]
    words = {at: names.meanings(table.names[at]) for at in free}
    looks = {
        at: _looks_like(table.columns[at]) for at in free if not words[at] & names.NEVER_TIME_WORDS
    }
    timelike = [
        at
        for at, look in looks.items()
        if look == "dates"
        or (look == "figures" and words[at] & names.TIME_WORDS)
        or (
            look == "words"
            and words[at] <= names.TIME_WORDS | names.INFECTION_WORDS | {"of"}
            and words[at] & names.TIME_WORDS
        )
    ]
    for wanted in (names.INFECTION_WORDS, names.ONSET_WORDS):
        if found := [at for at in timelike if words[at] & wanted]:
            rivals = [at for at in timelike if at not in found and not words[at] & names.LATE_WORDS]
            warnings += _if_fuller(table, found[0], rivals) if rivals else []
            timelike = found
            break
    timelike = timelike or [at for at in looks if looks[at] and is_of_weeks(table.names[at])]
    figures = [at for at, look in looks.items() if look == "figures"]
    if not table.has_header:
        timelike = (
            timelike or figures or [at for at in looks if looks[at] and len(table.names) == 2]
        )
    if len(timelike) > 1 and all(
        table.columns[at].equals(table.columns[timelike[0]]) for at in timelike
    ):
        timelike = timelike[:1]
    if len(timelike) == 1 and not words[timelike[0]] & names.LATE_WORDS:
        return timelike[0]
    if timelike:
        raise InputError(
            f"{table.origin}: it is not clear which column has the time of infection. Choose among "
            f"{listed((repr(table.names[at]) for at in timelike), most=12)} with --time-column."
        )
    if len(figures) == 1 and len(table.names) == 2:
        warnings.append(
            f"The column {table.names[figures[0]]!r} was taken for the times. If it holds "
            "something else, give --ignore-column with it."
        )
        return figures[0]
    if others := [
        repr(table.names[at]) for at in free if table.columns[at].null_count() < len(table)
    ]:
        warnings.append(
            f"No column of times was found among {listed(others)}. If there is one, name it with "
            "--time-column."
        )
    return None
