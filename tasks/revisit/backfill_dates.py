"""The dates of a backfill."""

from calendar import monthrange
from datetime import date, timedelta
from typing import Literal

from schemas.errors import UsageError
from schemas.settings import Settings
from tasks.workspace.run import date_to_assess

Every = Literal["day", "week", "month"]

MOST_DATES = 1_000


def backfill_dates(start: date, end: date, every: Every, settings: Settings) -> list[date]:
    date_to_assess(end, settings)
    if start > end:
        raise UsageError(f"--from {start} is after --to {end}. Swap them.")
    if every == "month":
        count = 12 * (end.year - start.year) + end.month - start.month
        count += months_after(start, count) <= end
    else:
        days = 7 if every == "week" else 1
        count = (end - start).days // days + 1
    if count > MOST_DATES:
        raise UsageError(
            f"That is {count:,} dates, and a backfill takes {MOST_DATES:,} at most. "
            "Choose a longer step with --every, or a shorter span."
        )
    return [months_after(start, n) if every == "month" else start + timedelta(n * days) for n in range(count)]


def months_after(start: date, months: int) -> date:
    """From a month's end, each month's end."""
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    last = monthrange(year, month + 1)[1]
    is_month_end = start.day == monthrange(start.year, start.month)[1]
    return date(year, month + 1, last if is_month_end else min(start.day, last))
