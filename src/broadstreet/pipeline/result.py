"""The answer as the user gets it: plain data that can also save and draw itself."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from broadstreet.data.answer import Answer
from broadstreet.support.files import PathLike, whole_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Result(Answer):
    """Where the spread began, how sure that is, and who likely infected whom.

    `ranking` has one row a case, best first; docs/reference.md lists its columns. `unreported`
    has the nodes of the spreading tree that are no cases.
    """

    def save(self, path: PathLike) -> None:
        """Write CSV, JSON, xlsx or GraphML, as the file's ending says."""
        from broadstreet.views.export import save

        save(self, path)

    def to_html(self, path: PathLike | None = None) -> str:
        """The report, a page that works offline. It is also written to `path`, if one is given."""
        from broadstreet.views.report import report_html

        page = report_html(self)
        if path is not None:
            with whole_file(path) as scratch:
                scratch.write_text(page, "utf-8")
        return page

    def save_transmissions(self, path: PathLike) -> None:
        """Write `transmissions` as a CSV edge list that epicontacts and Gephi read."""
        from broadstreet.views.export import save_transmissions

        save_transmissions(self, path)

    def plot(self, ax: Axes | None = None, *, chart: str | None = None) -> Axes:
        """Draw on Matplotlib axes, or on new ones. `chart` is "tree", the spreading tree against
        time, or "wards", which is the default where stays were given."""
        from broadstreet.views.plot import draw

        return draw(self, ax, chart)

    def _repr_html_(self) -> str:
        from broadstreet.views.report import notebook_html

        return notebook_html(self)

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method}: source {self.source!r} among {len(self.ranking):,} cases>"
        )
