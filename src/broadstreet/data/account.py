"""The record of what a reader did with its input."""

from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Account:
    """Rows read and set aside, and the choices made. Holds nothing that depends on row order."""

    rows_read: int = 0
    set_aside: dict[str, int] = field(default_factory=dict)  # reason -> rows
    columns: dict[str, str] = field(default_factory=dict)  # role -> the column taken for it
    notes: tuple[str, ...] = ()  # choices worth showing, such as "Dates were read day first."
    warnings: tuple[str, ...] = ()  # these join the result's warnings

    def warned(self, *warnings: str) -> "Account":
        return replace(self, warnings=(*self.warnings, *warnings))

    def beside(self, title: str, other: "Account") -> "Account":
        """With a note of what became of a further input."""
        parts = [f"{title}: {other.rows_read:,} rows read"]
        parts += [f"{rows:,} set aside ({why})" for why, rows in other.set_aside.items() if rows]
        parts += [", ".join(f"{role} = {name}" for role, name in other.columns.items())]
        notes = (*self.notes, "; ".join(parts) + ".", *other.notes)
        return replace(self, notes=notes, warnings=(*self.warnings, *other.warnings))

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows_read": self.rows_read,
            "rows_used": self.rows_read - sum(self.set_aside.values()),
            "set_aside": [
                {"reason": reason, "rows": rows}
                for reason, rows in sorted(self.set_aside.items())
                if rows
            ],
            "columns": dict(self.columns),
            "notes": list(self.notes),
        }
