"""Save a Matplotlib figure."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike, whole_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def check_picture(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _UNDATED_METADATA:
        raise InputError(
            f"Cannot tell a picture's format from the name {path}. End it in .png, .svg or .pdf."
        )


def save_figure(figure: Figure, path: PathLike) -> None:
    """The same figure always gives the same bytes."""
    import matplotlib

    check_picture(path)
    with (
        whole_file(path) as scratch,
        matplotlib.rc_context({"svg.hashsalt": "broadstreet"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(
            scratch,
            dpi=150,
            metadata=_UNDATED_METADATA[Path(path).suffix.lower()],
            format=Path(path).suffix.lower()[1:],
        )
