"""Ids that nearly meet: one side has a prefix or a host's domain, or stands within free text."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

_PREFIX = re.compile(r"([^\W\d_]+[-_ #.:]*|#)0*(\d+)")
_HOST = re.compile(r"(?:[\w-]+\\)?([^\W\d][\w-]*)(?:(?:\.[^\W\d][\w-]*)+|\$)?")
_BEFORE_A_NUMBER = r"(?:case|patient|pt|no|id|#)[.\s#:-]*"


class Near(NamedTuple):
    matches: dict[str, str]  # each wanted id, with the offered one that it stands for
    cause: str


def _without_prefix(texts: Iterable[str]) -> dict[str, str]:
    """Only where all that have a prefix have the same."""
    found = {text: match for text in texts if (match := _PREFIX.fullmatch(text))}
    one = len({match[1].casefold() for match in found.values()}) == 1
    return {text: match[2] for text, match in found.items()} if one else {}


def _without_domain(texts: Iterable[str]) -> dict[str, str]:
    found = {text: match[1] for text in texts if (match := _HOST.fullmatch(text))}
    return {text: bare for text, bare in found.items() if bare != text}


_RULES: dict[str, Callable[[Iterable[str]], dict[str, str]]] = {
    "a prefix": _without_prefix,
    "a host's domain": _without_domain,
}


def near_matches(wanted: list[str], offered: list[str]) -> Near | None:
    """A match joins an id with the addition to one without, and is the only one of either."""
    for cause, stripped in _RULES.items():
        for long, short in ((wanted, offered), (offered, wanted)):
            by_key: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
            for text, bare in stripped(long).items():
                by_key[_key(bare)][0].append(text)
            for text in short if by_key else ():
                if (key := _key(text)) in by_key:
                    by_key[key][1].append(text)
            pairs = [(one[0], two[0]) for one, two in by_key.values() if len(one) == len(two) == 1]
            if pairs:
                return Near(
                    dict(pairs if long is wanted else (pair[::-1] for pair in pairs)), cause
                )
    return None


def within_text(text: str, known: set[str]) -> str | None:
    """The one known id among other words. A bare number counts only after a word such as "case".

    >>> [within_text(text, {"K3", "3"}) for text in ("wife of K3", "ward 3", "case #3")]
    ['K3', None, '3']
    """
    words = {word.strip("-.") for word in re.findall(r"[\w.-]+", text)}
    found = [
        word
        for word in words & known
        if not word.isdigit() or re.search(rf"(?i)(?<!\w){_BEFORE_A_NUMBER}{word}\b", text)
    ]
    return found[0] if len(found) == 1 and re.search(r"\s", text) else None


def _key(text: str) -> str:
    return text.casefold().lstrip("0")
