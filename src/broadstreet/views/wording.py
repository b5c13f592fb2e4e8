"""A result in plain words, for every view to share."""

from datetime import date, datetime
from typing import Any

import polars as pl

from broadstreet.data.answer import Answer, set_size
from broadstreet.support.words import counted, listed
from broadstreet.views.text import printable

LEAD_NOT_PROOF = "This is a lead to follow up, not proof."
_WORTH_A_MENTION = 0.01
METHOD_NAMES = {
    "auto": "the default method",
    "bayes": "likelihood alone",
    "tr": "tree-based ranking",
    "cr": "cost-based ranking",
    "exact": "exact least cost",
    "gau": "Gaussian heuristic",
    "rum": "rumor centrality",
    "ecce": "eccentricity",
    "netsleuth": "NETSLEUTH",
    "pearson": "correlation of hops with time",
    "degree": "number of contacts",
}


def percent(probability: float | None) -> str:
    """Never 0% or 100%: no model is that sure.

    >>> [percent(each) for each in (0.9996, 0.634, 0.042, 0.0004)]
    ['>99%', '63%', '4.2%', '<0.1%']
    """
    if probability is None:
        return ""
    if probability > 0.99:
        return ">99%"
    if probability < 0.001:
        return "<0.1%"
    return f"{probability:.0%}" if probability >= 0.0995 else f"{probability:.1%}"


def number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def moment(value: Any, result: Answer) -> str:
    if value is None:
        return "unknown"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, date):
        return value.isoformat()
    if result.time_unit == "minutes":
        days, minutes = divmod(round(value), 1440)
        return "{:d}:{:02d}".format(*divmod(minutes, 60)) + f" ({days:+d} d)" * bool(days)
    return number(value)


def duration(value: float, unit: str | None) -> str:
    """
    >>> duration(5.25, "days"), duration(0.01, "days"), duration(36.944, None)
    ('5.25 days', '14.4 minutes', '36.94')
    """
    if unit is None:
        return number(value)
    seconds = value * (86_400 if unit == "days" else 60)
    sizes = (("days", 86_400), ("hours", 3_600), ("minutes", 60))
    name, size = next((each for each in sizes if abs(seconds) >= each[1]), ("seconds", 1))
    amount = number(float(f"{seconds / size:.3g}"))
    return f"{amount} {name[:-1] if amount == '1' else name}"


def timing(row: dict[str, Any], result: Answer) -> str:
    """Whether a case's time was observed or inferred, and between which bounds."""
    if row["time"] is None:
        return ""
    if row["time_observed"]:
        return "observed" + ", a typo?" * ((row.get("typo_probability") or 0) >= 0.5)
    if row["time_low"] is None or row["time_high"] is None:
        return "inferred"
    low, high = (moment(row[end], result) for end in ("time_low", "time_high"))
    if isinstance(row["time"], datetime) and row["time_low"].date() == row["time_high"].date():
        low, high = low.split()[1], high.split()[1]
    return f"inferred, {low} to {high}"


def infected_by(row: dict[str, Any]) -> str:
    if row["infector"] is None:
        causes = {
            "from outside": row.get("introduction"),
            "unknown contact": row.get("unknown_contact"),
        }
        cause, chance = max(causes.items(), key=lambda each: each[1] or 0)
        return f"{cause} ({percent(chance)})" if chance else ""
    how = "known" if row["infector_observed"] else percent(row["infector_probability"])
    return printable(row["infector"]) + (f" ({how})" if how else "")


def leaders(ranking: pl.DataFrame) -> list[str]:
    """The cases that share the first rank."""
    return [printable(node) for node in ranking["node"].head(int((ranking["rank"] == 1).sum()))]


def answer(result: Answer) -> list[str]:
    """The answer, and how sure it is."""
    first, chance = leaders(result.ranking), result.ranking["probability"][0]
    cases = len(result.ranking)
    if chance is None:
        named = (
            f"The likeliest source is {first[0]}."
            if len(first) == 1
            else f"{len(first):,} cases tie as the likeliest source: {listed(first)}."
        )
        return [
            named,
            f"This ranks {counted(cases, 'case')} by {METHOD_NAMES[result.method]} "
            f"({result.method}), which does not say how sure it is.",
        ]
    origins = result.origins
    chance = origins["probability"][0]
    first = [
        origin_name(row)
        for row in origins.head(set_size(origins["probability"].to_numpy(), 1e-6)).rows(named=True)
    ]
    if len(first) > 1:
        named = (
            f"{len(first):,} {'cases' if origins['listed'].head(len(first)).all() else 'nodes'} "
            f"tie as the likeliest source, with a probability of {percent(chance)} each: "
            f"{listed(first)}."
        )
    elif chance >= 0.5:
        named = f"The likeliest source is {first[0]}, with a probability of {percent(chance)}."
    else:
        named = (
            f"The likeliest source is {first[0]}, but its probability is only {percent(chance)}."
        )
    members = origins.head(len(result.origin_set()))
    unlisted = len(members) - int(members["listed"].sum())
    holds = f"{len(members) - unlisted:,} of the {counted(cases, 'case')}"
    holds += f" and {counted(unlisted, 'unlisted node')}" * bool(unlisted)
    names = listed(map(printable, members["node"]), most=8)
    return [named, f"The {100 * (result.level or 0):g}% credible set holds {holds}: {names}."]


def may_be_unlisted(result: Answer) -> bool:
    """Whether the first of the listed cases, whom the ranking is for, may not be the very first."""
    return (result.unlisted_probability or 0) >= _WORTH_A_MENTION


def origin_name(row: dict[str, Any]) -> str:
    return printable(row["node"]) + " (not listed)" * (not row["listed"])


def beginning(result: Answer) -> list[tuple[str, str]]:
    """Whether the source may be unlisted, and how often it was brought in, each under a heading."""
    if result.unlisted_probability is None or result.expected_introductions is None:
        return []
    origins, expected = result.origins, result.expected_introductions

    def with_chances(rows: pl.DataFrame, column: str) -> str:
        return listed(f"{origin_name(row)} {percent(row[column])}" for row in rows.rows(named=True))

    text = (
        f"The chance that the source is not on the list is {percent(result.unlisted_probability)}"
    )
    suspects = origins.filter(~origins["listed"] & (origins["probability"] >= _WORTH_A_MENTION))
    if len(suspects):
        text += (
            f", led by {with_chances(suspects.head(3), 'probability').replace(' (not listed)', '')}"
        )
    how = "as given" if "reported" in result.options else "estimated"
    text += f". Infections listed: {result.reported_share or 0:.0%} ({how})."

    often = f"Probably once ({expected:.1f} introductions expected)."
    if (count := round(expected)) > 1:
        ways_in = origins.sort("introduction", descending=True, maintain_order=True).head(count)
        how = "as given" if "sources" in result.options else f"{expected:.1f} expected"
        often = f"{count} times ({how}), likeliest through {with_chances(ways_in, 'introduction')}."
    return [("Unlisted", text), ("Brought in", often)]


def reading_summary(read: dict[str, Any]) -> str:
    """What a reader did with one input."""
    if not read["rows_read"]:
        return "None given; the links come from the cases' own columns."
    parts = [f"{counted(read['rows_read'], 'row')} read, {read['rows_used']:,} used"]
    parts += [f"{each['rows']:,} set aside ({each['reason']})" for each in read["set_aside"]]
    if "directed" in read:
        parts.append("links are directed" if read["directed"] else "links run both ways")
    columns = ", ".join(
        f"{role.replace('_', ' ')} = {name}" for role, name in read["columns"].items()
    )
    return printable(
        " ".join(
            ["; ".join(parts) + ".", *[f"Columns: {columns}."] * bool(columns), *read["notes"]]
        )
    )


def what_was_read(result: Answer) -> list[tuple[str, str]]:
    """A heading and a few sentences for the cases, the network and the outbreak."""
    lines = [
        (key.capitalize(), reading_summary(result.inputs[key])) for key in ("cases", "network")
    ]
    counts = result.inputs["outbreak"]
    text = (
        f"{counted(counts['cases'], 'case')}, {counts['timed']:,} with a time; "
        f"{counted(counts['links'], 'link')} among them, in "
        f"{counted(counts['clusters'], 'cluster')}."
    )
    if len(times := result.ranking["time"].filter(result.ranking["time_observed"])) > 1:
        text += (
            f" The times run from {moment(times.min(), result)} to {moment(times.max(), result)}."
        )
    if result.mean_delay is not None:
        how = "as given" if "mean_delay" in result.options else "estimated"
        text += (
            f" Mean delay between cases: {duration(result.mean_delay, result.time_unit)} ({how})."
        )
    if "incubation" in result.options:
        text += " The times are onsets; infections came an incubation earlier."
    return [*lines, ("Outbreak", text)]
