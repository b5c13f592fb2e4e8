"""The one kind of figure that studies draw: a panel for each setting, a line for each method."""

import math
from collections.abc import Sequence

import polars as pl
from matplotlib.figure import Figure

# Okabe and Ito's colours. Markers differ too.
_STYLES = {
    "auto": ("#000000", "o"),
    "cr": ("#0072B2", "s"),
    "tr": ("#D55E00", "^"),
    "gau": ("#009E73", "v"),
    "netsleuth": ("#CC79A7", "D"),
    "ecce": ("#E69F00", "<"),
    "rum": ("#56B4E9", ">"),
    "pearson": ("#8C8C8C", "P"),
    "degree": ("#7A4B00", "X"),
    "bayes": ("#4B0082", "h"),
    "exact": ("#B8AE00", "p"),
}


def line_panels(
    table: pl.DataFrame,
    *,
    x: tuple[str, str],
    y: tuple[str, str],
    panel: pl.Expr,
    series: str = "method",
    dashed: str | None = None,
    columns: int = 3,
    limits: Sequence[float | None] = (0, 1.02),
) -> Figure:
    """`x` and `y` are each a column and its caption. Values in a column `paper` are drawn as stars.

    The second value of the column `dashed`, if one is named, gets dashed lines.
    """
    panels = table.with_columns(panel=panel).partition_by("panel", maintain_order=True)
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    figure = Figure((max(3.9 * columns, 7), 3 * rows + 1.2), layout="constrained")
    handles = {}
    names = table[series].unique(maintain_order=True).to_list()
    for at, part in enumerate(panels):
        ax = figure.add_subplot(rows, columns, at + 1)
        for line in part.partition_by([series, *filter(None, [dashed])], maintain_order=True):
            name = line[series][0]
            colour, marker = _STYLES.get(name) or list(_STYLES.values())[names.index(name) + 1]
            second = dashed is not None and line[dashed][0] != table[dashed][0]
            (drawn,) = ax.plot(
                line[x[0]],
                line[y[0]],
                "--" if second else "-",
                color=colour,
                marker=marker,
                markersize=3.5,
                linewidth=1.2,
                fillstyle="none" if second else "full",
            )
            handles[f"{name}, {line[dashed][0]}" if dashed else name] = drawn
            ax.fill_between(
                line[x[0]],
                line[f"{y[0]}_low"],
                line[f"{y[0]}_high"],
                color=colour,
                alpha=0.12,
                linewidth=0,
            )
            if "paper" in line.columns and len(stated := line.drop_nulls("paper")):
                ax.plot(
                    stated[x[0]],
                    stated["paper"],
                    "*",
                    color=colour,
                    markersize=11,
                    markeredgecolor="black",
                    markeredgewidth=0.6,
                    zorder=5,
                )
                (handles["~the paper's value"],) = ax.plot(
                    [], [], "*", color="white", markersize=11, markeredgecolor="black"
                )
        ax.set(xlabel=x[1], ylabel=y[1] if at % columns == 0 else None, ylim=limits)
        ax.set_title(part["panel"][0], fontsize=10, parse_math=False)
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    ordered = sorted(handles, key=lambda name: name.startswith("~"))
    figure.legend(
        [handles[name] for name in ordered],
        [name.lstrip("~") for name in ordered],
        loc="outside lower center",
        ncols=min(len(handles), 5),
        frameon=False,
        fontsize=9,
    )
    return figure
