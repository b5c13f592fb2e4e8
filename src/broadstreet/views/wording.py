"""A result in plain words, for every view to share."""

from datetime import date, datetime
from typing import Any

import polars as pl

from broadstreet.data.answer import BOUND_COLUMNS, INFECTION_COLUMNS, Answer, set_size
from broadstreet.data.estimate import SUSPECT
from broadstreet.support.words import counted, listed
from broadstreet.views.text import printable

LEAD_NOT_PROOF = "This is a lead to follow up, not proof."
LIKELY = 0.5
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
# These methods have one criterion each, so the reason is the same whatever the outbreak.
METHOD_REASONS = {
    "tr": "It comes earliest in the spreading tree that was found to fit the times best.",
    "cr": "No case is the root of a spreading tree that was found to fit the times better.",
    "exact": "No case is the root of a spreading tree that fits the times better.",
    "gau": "Its distances to the dated cases fit the gaps between their times best.",
    "rum": "The most orders of infection start from it. The times are not used.",
    "ecce": "It is the fewest links from the case farthest from it. The times are not used.",
    "netsleuth": "It lies deepest within the infected part of the network. The times are not used.",
    "pearson": "The times rise most steadily with the distance from it.",
    "degree": "It has the most contacts among the cases. The times are not used.",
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


def period(low: Any, high: Any, result: Answer) -> str:
    """From one moment to another, either of which may be unknown. A date is not said twice."""
    first, last = moment(low, result), moment(high, result)
    if low is None or high is None:
        return f"from {first}" if low is not None else f"until {last}" if high is not None else ""
    if isinstance(low, datetime) and low.date() == high.date():
        last = last.split()[1]
    return first if low == high else f"{first} to {last}"


def timing(row: dict[str, Any], result: Answer, *, in_full: bool = True) -> str:
    """Whether a node's time was observed or inferred, and between which bounds."""
    if row["time"] is None:
        return ""
    if row["time_observed"]:
        typo = (row.get("typo_probability") or 0) >= SUSPECT
        return ("observed, " * in_full + "a typo?") if typo else "observed"
    low, high = row["time_low"], row["time_high"]
    if low is None or high is None or not in_full:
        return "inferred"
    span = period(low, high, result)
    same_day = isinstance(low, datetime) and low.date() == high.date() == row["time"].date()
    return f"inferred, {span.partition(' ')[2] if same_day else span}"


def infection(row: dict[str, Any], result: Answer) -> str:
    """When a case was infected, where the times are onsets."""
    time, low, high = (row.get(name) for name in INFECTION_COLUMNS)
    return "" if time is None else f"{moment(time, result)} ({period(low, high, result)})"


def bounds(row: dict[str, Any], result: Answer) -> str:
    """What the records say of a case besides its time."""
    words = zip(
        ("not infected before", "infected by", "removed"), BOUND_COLUMNS.values(), strict=True
    )
    return ", ".join(
        f"{word} {moment(row[name], result)}" for word, name in words if row.get(name) is not None
    )


def meeting(link: dict[str, Any], result: Answer) -> str:
    """When and where the two of a transmission met."""
    when, count = period(link["met_from"], link["met_until"], result), link["meetings"] or 0
    if not when:
        return ""
    where = f" in {printable(link['place'])}" if link["place"] is not None else ""
    return f"met {when}{where}" + f", and {counted(count - 1, 'other time')}" * (count > 1)


def infected_by(row: dict[str, Any]) -> str:
    if row["infector"] is None:
        return other_cause(row)
    return f"{printable(row['infector'])} {how_sure(row)}".rstrip()


def how_sure(row: dict[str, Any]) -> str:
    """Of a node's infector."""
    how = "known" if row["infector_observed"] else percent(row["infector_probability"])
    return how and f"({how})"


def other_cause(row: dict[str, Any]) -> str:
    """What likelier infected a node that has no infector."""
    causes = {"from outside": row["introduction"], "unknown contact": row.get("unknown_contact")}
    cause, chance = max(causes.items(), key=lambda each: each[1] or 0)
    return f"{cause} ({percent(chance)})" if chance else ""


def figure_heading(result: Answer) -> str | None:
    """Of the column that the ranking goes by. TR has none, since its score is the time."""
    if result.level is not None:
        return "Probability"
    return {"tr": None, "cr": "Cost", "exact": "Cost"}.get(result.method, "Score")


def figure(row: dict[str, Any], result: Answer) -> str:
    return (number(row["score"]) or "none") if result.level is None else percent(row["first"])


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


def origin_name(row: dict[str, Any]) -> str:
    return printable(row["node"]) + " (not listed)" * (not row["listed"])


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
    text = f"{counted(counts['cases'], 'case')}, {counts['timed']:,} with a time"
    if "links" in counts:  # A batch does not store it.
        text += f"; {counted(counts['links'], 'link')} among them"
    text += f", in {counted(counts['clusters'], 'cluster')}."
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
