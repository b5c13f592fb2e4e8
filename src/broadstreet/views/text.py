"""Make a user's text safe to show."""

import re

_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: object) -> str:
    r"""Text with its control characters spelled out, so that they can do nothing.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def short(text: object, most: int = 24) -> str:
    """For a label in a picture."""
    whole = printable(text)
    return whole if len(whole) <= most else f"{whole[: most // 2]}…{whole[-(most // 2 - 1) :]}"
