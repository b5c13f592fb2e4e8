"""Keep a spreadsheet from running a user's text, and get the text back."""

import polars as pl

_RISKY = r"[-=+@'\t\r]"


def guarded(text: pl.Expr) -> pl.Expr:
    """Text that begins like a formula gets an apostrophe. A negative whole number needs none."""
    risky = text.str.contains(f"^{_RISKY}") & ~text.str.contains(r"^-[0-9]+$")
    return pl.when(risky).then("'" + text).otherwise(text).name.keep()


def unguarded(text: pl.Expr) -> pl.Expr:
    return text.str.replace(f"^'({_RISKY})", "$1")
