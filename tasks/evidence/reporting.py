"""Which periods a fleet's reports cover, and how many of the latest have yet to arrive."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from fleetrisk.risk import DAYS_PER_MONTH
from schemas.case import Fleet
from schemas.flying import MOST_IN_A_DAY
from tasks.ages.unit_days import dates_of, day_number
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.coverage import Coverage
from tasks.evidence.delays import FEWEST_DELAYS, Arrivals, arrivals_of
from tasks.evidence.records import Records
from tasks.evidence.tables import Units
from warehouse.arrays import Floats, Integers

Period = tuple[int, int]
"""Its first and last day."""

_BUSY_MONTH, _TOO_FEW = 20, 0.1
# Part of a month, or one whose reports are mostly still to come, is judged only if this many are due.
_FEWEST_DUE = 5
_MONTHS_THAT_SHOW_A_HABIT = 3
# Late reports' days are grouped between these shares. Each group takes its days' mean, so a few are enough.
_SHARES = (0.25, 0.5, 0.75, 0.95, 1.0)
_DAYS_WORTH_TELLING = 1
_EVER = day_number(date.min)

REPORTS_MISSING = caveat_kind(
    "reports_missing",
    may_understate=False,
    meaning="Months have next to no reports of any kind, so their flying is left out of the fit.",
    sentence="next to no reports of any kind in {subjects}, against {usual:g} in a usual month. Their flying is "
    "left out of the fit: load their reports, or state the periods that are complete in fleet.records_cover.",
    noun="month",
)
FLYING_NOT_COVERED = caveat_kind(
    "flying_not_covered",
    may_understate=False,
    meaning="fleet.records_cover ends before the as-of date, so the latest flying is left out of the fit.",
    sentence="fleet.records_cover ends on {last}, so the flying since is left out of the fit. "
    "Extend it as reports are loaded.",
)
REPORTS_BEGIN_LATE = caveat_kind(
    "reports_begin_late",
    may_understate=True,
    meaning="A fleet with many reports has none from most of its flying, which counts as free of failures.",
    sentence="the fleet has {usual:g} reports in a usual month, but none before {first}, when it had done most of "
    "its flying. That flying counts as free of failures: unless it was, set fleet.records_from.",
)
REPORTS_LATE = caveat_kind(
    "reports_late",
    may_understate=False,
    meaning="Reports arrive late, so the latest flying counts only in part.",
    sentence="reports arrive late, half of them after {median} days or more. The latest flying counts only as far "
    "as its reports should be in, which leaves out {days:.0f} days' worth.",
)


def coverage_of(
    fleet: Fleet, records: Records, units: Integers, table: Units
) -> tuple[Coverage, Coverage, list[Caveat]]:
    """The gaps in the reports, and their delays."""
    reports = records.reports[np.isin(records.reports.unit, units, kind="table")]
    opening = day_number(fleet.records_from) if fleet.records_from else None
    _, counts = np.unique(_months(reports.day), return_counts=True)
    usual = float(np.median(counts)) if len(counts) else 0.0
    is_judged = usual >= _BUSY_MONTH and not fleet.records_cover
    arrivals = _arrivals(records, units, reports.day, reports.reported, usual if is_judged else 0)

    def coverage(days: Iterable[int], seen: Iterable[float]) -> Coverage:
        edges = np.array(list(days), np.int64)
        if not len(edges):
            return Coverage()
        ages = _ages_on(fleet, records, units, table, edges)
        return Coverage(edges, np.array(list(seen), float), table.unit_id, ages)

    caveats: list[Caveat] = []
    gaps: list[Period] = []
    if fleet.records_cover:
        gaps = _outside(fleet.records_cover, records.today)
        if (last := max(last for _, last in fleet.records_cover)) < records.as_of:
            caveats.append(FLYING_NOT_COVERED(last=last))
    elif is_judged:
        first = int(reports.day.min())
        gaps = _empty_months(reports.day, usual, opening, records.today, arrivals)
        caveats += REPORTS_MISSING.about(_months(np.array([day for day, _ in gaps], np.int64)), usual=usual)
        if opening is None and len(counts) >= _MONTHS_THAT_SHOW_A_HABIT:
            before = _ages_on(fleet, records, units, table, np.array([first])).sum()
            if before > np.nansum(table.recorded_age) / 2:
                caveats.append(REPORTS_BEGIN_LATE(usual=usual, first=str(dates_of(np.array(first)))))
    edges = [day for first, last in _joined(gaps) for day in (first - 1, last)]
    delays = coverage(*_late_periods(arrivals, records.today)) if arrivals else Coverage()
    if arrivals and delays.days_unseen >= _DAYS_WORTH_TELLING:
        caveats.append(
            REPORTS_LATE(median=int(np.searchsorted(arrivals.within, 0.5)), days=delays.days_unseen)
        )
    return coverage(edges, np.arange(len(edges) - 1) % 2), delays, caveats


def _months(days: Integers) -> np.ndarray:
    return dates_of(days).astype("datetime64[M]")


def _arrivals(
    records: Records, units: Integers, happened: Integers, reported: Floats, a_month: float
) -> Arrivals | None:
    """`a_month` is how many reports may be relied on to come, or zero."""
    is_dated = reported >= happened
    if is_dated.sum() < FEWEST_DELAYS:
        return None
    last = int(np.nanmax(records.last_reported[units]))
    # When a steady stream of reports stops, it is the export that ended, and its last weeks are short too.
    has_stopped = a_month * (records.today - last) / 30 >= _BUSY_MONTH and happened.max() <= last
    cut_off = last if has_stopped else max(last, records.today)
    return arrivals_of(happened[is_dated], reported[is_dated].astype(np.int64), cut_off)


def _late_periods(arrivals: Arrivals, today: int) -> tuple[list[int], list[float]]:
    days = np.arange(min(arrivals.cut_off - len(arrivals.within), today), today + 1)
    shares = arrivals.share_in(days)
    ends = np.unique([0, *((shares >= share).sum() - 1 for share in _SHARES), len(days) - 1])
    ends = ends[ends >= (shares >= 1).sum() - 1]
    if len(ends) < 2:
        return [], []
    return days[ends].tolist(), (np.diff(shares.cumsum()[ends]) / np.diff(ends)).tolist()


def _empty_months(
    reported_days: Integers, usual: float, opening: int | None, today: int, arrivals: Arrivals | None
) -> list[Period]:
    """From `opening`, or else from the month of the first report."""
    if opening is None:
        opening = int(_months(reported_days.min()).astype("datetime64[D]").astype(np.int64))
    days = np.arange(opening, today + 1)
    if not len(days):
        return []
    months, first, month, length = np.unique(_months(days), True, True, True)
    whole = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(np.int64)
    due = usual * np.bincount(month, arrivals.share_in(days) if arrivals else None) / whole
    came = np.bincount(month[reported_days[reported_days >= opening] - opening], minlength=len(months))
    is_empty = came < _TOO_FEW * due
    # A few days with no report prove nothing, unless the month beside them has none either.
    is_sure = np.pad(is_empty & (due >= _FEWEST_DUE), 1)
    is_empty &= is_sure[:-2] | is_sure[1:-1] | is_sure[2:]
    return list(zip(days[first][is_empty].tolist(), days[first + length - 1][is_empty].tolist(), strict=True))


def _joined(periods: Iterable[Period]) -> list[Period]:
    joined: list[Period] = []
    for first, last in sorted(periods):
        if joined and first <= joined[-1][1] + 1:
            first, earlier_last = joined.pop()
            last = max(last, earlier_last)
        joined.append((first, last))
    return joined


def _outside(cover: Iterable[tuple[date, date]], today: int) -> list[Period]:
    covered = _joined((day_number(first), day_number(last)) for first, last in cover)
    firsts, lasts = [_EVER, *(last + 1 for _, last in covered)], [*(first - 1 for first, _ in covered), today]
    return [
        (first, min(last, today))
        for first, last in zip(firsts, lasts, strict=True)
        if first <= min(last, today)
    ]


def _ages_on(fleet: Fleet, records: Records, units: Integers, table: Units, days: Integers) -> Floats:
    """Each unit's age at the end of each day, taking it to fly evenly between what is known on either side."""
    ages = records.ages.clocks[fleet.clock].filled
    per_day = np.nan_to_num(table.per_month) / DAYS_PER_MONTH
    columns = []
    for day in days.tolist():
        (before, day_before), (after, day_after) = ages.on(units, day), ages.next_from(units, day)
        # It was new when it entered service, unless that would take more flying than a day can hold.
        is_from_new = np.isnan(before) & (
            after <= MOST_IN_A_DAY[fleet.clock] * (day_after - table.in_service)
        )
        before, day_before = (
            np.where(is_from_new, 0, before),
            np.where(is_from_new, table.in_service, day_before),
        )
        if fleet.records_from and (opening := day_number(fleet.records_from)) <= day:
            is_nearer = ~(day_before > opening) & np.isfinite(table.entry)
            before, day_before = (
                np.where(is_nearer, table.entry, before),
                np.where(is_nearer, opening, day_before),
            )
        between = before + (after - before) * (day - day_before) / np.maximum(day_after - day_before, 1)
        projected = np.where(
            np.isnan(after), before + per_day * (day - day_before), after - per_day * (day_after - day)
        )
        columns.append(np.where(np.isnan(between), projected, between) * (day >= _EVER))
    return np.maximum.accumulate(np.nan_to_num(np.column_stack(columns)).clip(0), axis=1)
