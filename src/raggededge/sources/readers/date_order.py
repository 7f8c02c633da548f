"""Which number of a date such as 01/02/20 is the day, as its whole column shows."""

from raggededge.errors import RaggedEdgeError, warn
from raggededge.sources.readers.options import how_to_set
from raggededge.sources.readers.written import Written

Dates = list[tuple[Written, str]]  # each as read with the day first, and its text


def date_order(dates: Dates) -> str:
    """Either dmy or mdy, or an error if the dates allow both."""
    day_first = next((text for written, text in dates if written.day > 12), None)
    month_first = next((text for written, text in dates if written.month > 12), None)
    if day_first and month_first:
        raise RaggedEdgeError(
            f"The date {day_first!r} has the day first and {month_first!r} the month. "
            "Write all dates one way, best as 2020-01-31."
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    unclear = [text for written, text in dates if written.day != written.month]
    years = {written.year for written, _ in dates}
    firsts, seconds = {w.day for w, _ in dates}, {w.month for w, _ in dates}
    # Read the other way, these would be the first days of January, year after year.
    if len(years) > 1 and {1} in (firsts, seconds):
        return "dmy" if firsts == {1} else "mdy"
    if not unclear or all(written.mark == "." for written, _ in dates):
        return "dmy"
    raise RaggedEdgeError(
        f"Dates such as {unclear[0]!r} are ambiguous: the day or the month may come first. "
        + how_to_set("date_order", "dmy or mdy")
    )


def warn_of_year_first(dates: Dates) -> None:
    """23-12-01 and 24-01-01 are in order only if their first number is the year."""
    numbers = [(written.day, written.month, written.year) for written, _ in dates]
    year_last = [[(third, second, first) for first, second, third in numbers]]
    if all(first <= 12 for first, _, _ in numbers):
        year_last.append([(third, first, second) for first, second, third in numbers])
    if _in_order(numbers) and not any(map(_in_order, year_last)):
        mark, text = dates[0][0].mark, dates[0][1]
        warn(
            f"Dates such as {text!r} were read with the year last, which puts them out of order. "
            "If it comes first: " + how_to_set("period_format", mark.join(("%y", "%m", "%d")))
        )


def _in_order(dates: list[tuple[int, int, int]]) -> bool:
    return sorted(dates) in (dates, dates[::-1])
