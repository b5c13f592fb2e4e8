"""The names that columns usually have. Each list runs from the surest to the least sure."""

import re
import unicodedata

ID = (
    "caseid", "id", "nodeid", "node", "patientid", "personid", "visualid", "caseno", "casenumber",
    "case", "patient", "userid", "uid", "user", "hostname", "host", "hostid", "deviceid", "device",
    "person", "individual", "subjectid", "subject", "recordid", "identifier", "username", "account",
    "vertex", "infectee", "name", "label", "ip",
)  # fmt: skip
INFECTOR = (
    "infector", "infectorid", "infectedby", "infectedbyid", "sourcecase", "sourcecaseid",
    "parentid", "parent", "parentuser", "repostof", "repostedfrom", "retweetedfrom",
)  # fmt: skip
MAYBE_INFECTOR = ("sourceid", "source")  # only if its values are ids of cases
CONTACTS = ("contacts", "contactids", "contactid", "contact", "contactwith", "linkedcases", "links")
PATH = ("path", "repostpath", "retweetpath")
IS_CASE = ("iscase", "infected", "isinfected")
CASCADE = ("cascade", "cascadeid")
EDGE_TYPE = ("type", "directed")
# Ends under these names run one way.
INFECTING = {"infector", "infectorid", "infectedby", "infectedbyid", "sourcecase", "sourcecaseid"}
WEIGHT = ("weight", "weights", "edgeweight")
CONTACT_TIME = ("contacttime", "contactstart")
CONTACT_END = ("contactend",)
LINK_KEYS = {*WEIGHT, *CONTACT_TIME, *CONTACT_END}
PLACE = ("place", "ward", "room", "unit", "location", "site", "facility", "department", "bay")
STAY_START = (
    "start", "admission", "admitted", "admit", "adm", "from", "in", "entry", "arrival", "begin",
    "intime", "admittime", "checkin", "starttime", "startdate",
)  # fmt: skip
STAY_END = (
    "end", "discharge", "discharged", "dis", "to", "out", "exit", "departure", "until", "stop",
    "outtime", "dischtime", "checkout", "endtime", "enddate",
)  # fmt: skip
ENDS = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt"),
    ("source", "destination"), ("origin", "destination"), ("sender", "receiver"),
    ("sender", "recipient"), ("infector", "infectee"), ("infector", "infected"),
    ("parent", "child"), ("case", "contact"), ("orig", "resp"), ("ego", "alter"),
    ("follower", "followee"), ("follower", "followed"), ("tail", "head"), ("u", "v"), ("i", "j"),
    ("a", "b"), ("1", "2"),
)  # fmt: skip

# Words within a name.
TIME_WORDS = {
    "date",
    "dt",
    "time",
    "times",
    "timestamp",
    "datetime",
    "day",
    "ts",
    "t",
    "when",
    "at",
}
TIME_WORDS |= {"onset", "epoch", "stamp", "created", "datum", "fecha", "zeit", "minute", "minutes"}
TIME_WORDS |= {"hour", "hours", "second", "seconds", "days", "week", "seen"}
CLASSIFICATION_WORDS = {"classification", "class", "status", "definition", "def", "category"}
WEIGHT_WORDS = {
    "weight",
    "weights",
    "value",
    "strength",
    "count",
    "duration",
    "bytes",
    "passengers",
}
WEIGHT_WORDS |= {"volume", "flow", "trips", "frequency", "hours", "minutes"}
# A column of times with one of these in its name might bound the infection.
BOUND_WORDS = {
    "earliest": {"negative", "neg", "start", "earliest", "clean"},
    "latest": {"positive", "pos", "latest", "report", "reported", "confirmed", "diag", "diagnosis"},
    "removed": {"isolated", "isolation", "recovered", "recovery", "patched", "removed", "removal"},
}
INFECTION_WORDS = {"infection", "infected", "infect", "inf"}
ONSET_WORDS = {"onset", "symptom", "symptoms"}
NEVER_TIME_WORDS = {"birth", "dob", "born", "death", "died", "deceased"}
NEVER_TIME_WORDS |= {"dod", "weight", "age", "wt", "height", "score", "rank", "count", "degree"}
NEVER_TIME_WORDS |= {"duration", "diff", "delay", "zone", "place", "prior", "probability", "burial"}
LATE_WORDS = {"outcome", "recovery", "recovered", "discharge", "discharged", "released", "updated"}
LATE_WORDS |= {"vaccination", "vaccinated", "modified", "end"}

_TELLING = {"onset": "onset", "infection": "infection"}
_TELLING |= dict.fromkeys(("birth", "geburt", "naissance", "nacimiento", "nascita"), "birth")
_TELLING |= dict.fromkeys(("death", "sterbe", "todes", "décès", "muerte", "defunci"), "death")

_HEADINGS = {*ID, *INFECTOR, *CONTACTS, *PATH, *CASCADE, "weight", "time", "date"}
_HEADINGS |= {word for pair in ENDS for word in pair if len(word) > 1}
_HEADING_WORDS = {"id", "date", "time", "timestamp", "onset", "source", "target", "src", "dst"}


def words(name: str) -> list[str]:
    """
    >>> words(" dateOfOnset_2 "), words("Case ID")
    (['date', 'of', 'onset', '2'], ['case', 'id'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def meanings(name: str) -> set[str]:
    """A name's words, and the telling ones that are run together within them.

    >>> sorted(meanings("DATEOFBIRTH"))
    ['birth', 'dateofbirth']
    """
    return {*words(name), *(word for part, word in _TELLING.items() if part in key(name))}


def key(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return "".join(words(name))


def is_heading(cell: str, *, whole: bool = False) -> bool:
    """Whether a cell reads like the name of a column that matters here."""
    parts = words(cell[:80])
    if any(part.isdigit() for part in parts):
        return key(cell) in ("node1", "node2", "id1", "id2")
    in_part = not whole and len(parts) <= 4 and bool(_HEADING_WORDS & set(parts))
    return in_part or "".join(parts) in _HEADINGS


def paired_ends(names: list[str]) -> tuple[int, int] | None:
    """Two columns whose names differ only as `source` and `target` do.

    >>> paired_ends(["weight", "Target UID", "Source UID"])
    (2, 1)
    """
    split = [words(name) for name in names]
    for tail, head in ENDS:
        found = []
        for first, parts in enumerate(split):
            mirrored = [head if part == tail else part for part in parts]
            rest = set(parts) - {tail}
            if tail in parts and mirrored in split and not rest & (TIME_WORDS | {"port"}):
                found.append(
                    (bool(rest) and not rest & {"id", "uid"}, first, split.index(mirrored))
                )
        if found:
            return min(found)[1:]
    return None
