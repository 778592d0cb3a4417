"""What to distrust in the ages of a case's fleet."""

from collections.abc import Iterable

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.case import Fleet
from schemas.flying import MOST_IN_A_DAY
from tasks.ages.oddities import with_impossible_flying
from tasks.ages.unit_days import Integers, unit_of
from tasks.evidence.records import Records
from tasks.evidence.tables import Mask
from tasks.wording import listed

_LONG_PROJECTION_DAYS = 92
# A monthly return may come up to this long after delivery.
_FIRST_RETURN_DAYS = 62
_LONGEST_UNUSED_DAYS = 730


def about_ages(
    fleet: Fleet, records: Records, units: Integers, is_retired: Mask, has_no_rate: bool
) -> list[str]:
    clock, today = fleet.clock, records.today
    ages = records.ages.clocks[clock]
    age, recorded_on = ages.on(units, today)
    set_aside = unit_of(np.array([reading.stamp for reading in ages.set_aside], np.int64))
    in_service = records.units["in_service"][units]
    recorded_from_new = ages.first_day(units) <= in_service + _FIRST_RETURN_DAYS
    if has_no_rate:
        stale = f"{clock} not recorded up to the as-of date, and no rate to project them at", 0
        stale_remedy = f"Their ages are too low: set usage.{clock}_per_month."
    else:
        stale = f"{clock} last recorded over three months ago", _LONG_PROJECTION_DAYS
        stale_remedy = "Their ages are projected: load newer utilisation."
    news_on = records.once(
        f"news {clock}",
        lambda: ages.last_news(np.arange(len(records.unit_ids)), today, records.quoted_totals(clock)),
    )
    only_repeated = recorded_on - news_on[units] > _LONG_PROJECTION_DAYS
    impossible = records.once(f"impossible {clock}", lambda: with_impossible_flying(ages.knots, clock))
    found = (
        (
            f"no {clock} on record",
            units[np.isnan(age) & ~is_retired],
            "Their ages are estimated from in_service, else as the fleet's median, and add nothing to the fit.",
        ),
        (stale[0], units[(today - recorded_on > stale[1]) & ~is_retired], stale_remedy),
        (
            f"reports or inspections that repeat a total of {clock} from over three months before",
            units[only_repeated & ~is_retired],
            "Unless they stood still, their ages and rates are too low: load newer utilisation.",
        ),
        (
            f"more {clock} than can be flown in the time",
            np.intersect1d(units, impossible),
            "An amount that is too high makes the part look durable: correct their utilisation.",
        ),
        (
            f"no total of {clock} on record",
            units[ages.never_read(units, today) & ~recorded_from_new],
            f"Their ages are only the flying on file, and may be far too low: load a total_{clock} for each.",
        ),
        (
            "gaps in utilisation",
            np.intersect1d(units, ages.with_gaps),
            f"Their ages and rates may be too low: load the missing months, or a total_{clock} on each side.",
        ),
        (
            "a total on file beside its own flights or days",
            np.intersect1d(units, ages.overlapping),
            "The larger of the two counts, once.",
        ),
        (
            f"readings of {clock} set aside",
            np.intersect1d(units, set_aside),
            "See the view readings_set_aside.",
        ),
    )
    return _warnings(records, found)


def about_service_dates(fleet: Fleet, records: Records, units: Integers, per_day: Floats) -> list[str]:
    """Where the roster's dates and the ages contradict each other. Either could be the wrong one."""
    clock, ages = fleet.clock, records.ages.clocks[fleet.clock]
    age, recorded_on = ages.on(units, records.today)
    days_in_service = recorded_on - records.units["in_service"][units]
    undelivered = np.setdiff1d(np.flatnonzero(records.unit_columns.matching(fleet.where)), units)

    last_day = np.fmin(records.units["retired"][units], records.today).astype(np.int64)
    last_age, last_recorded_on = ages.on(units, last_day)
    # The last flights before retirement may be on a later record, such as that month's return.
    at_most = last_age + 2 * per_day * (last_day - last_recorded_on + _FIRST_RETURN_DAYS)
    final_age = np.fmin(ages.next_from(units, last_day + 1)[0], at_most)
    found = (
        (
            f"not in service by the as-of date, but with {clock} on record",
            undelivered[ages.on(undelivered, records.today)[0] > MOST_IN_A_DAY[clock]],
            "The risk leaves them out: check in_service.",
        ),
        (
            "flying after their retirement",
            units[age > final_age + 1],
            "The forecast leaves them out: if they fly again, clear retired in the roster.",
        ),
        (
            f"more {clock} than can be flown since in_service",
            units[age > MOST_IN_A_DAY[clock] * (np.maximum(days_in_service, 0) + _FIRST_RETURN_DAYS)],
            "Unless they came used, check their totals: one that is too high makes the part look durable.",
        ),
        (
            f"no {clock} after two years in service",
            units[(age == 0) & (days_in_service > _LONGEST_UNUSED_DAYS)],
            "They count as new: if 0 stands for an unknown total, leave it blank.",
        ),
    )
    return _warnings(records, found)


def _warnings(records: Records, found: Iterable[tuple[str, Integers, str]]) -> list[str]:
    return [
        warning
        for problem, units, remedy in found
        for warning in listed(problem, "unit", records.unit_ids[units], remedy)
    ]
