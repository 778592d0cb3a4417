"""What to distrust in the ages of a case's fleet."""

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.case import Fleet
from schemas.flying import MOST_IN_A_DAY
from tasks.ages.oddities import with_impossible_flying
from tasks.ages.unit_days import unit_of
from tasks.caveats import Caveat, CaveatKind, caveat_kind
from tasks.evidence.records import Records
from warehouse.arrays import Integers, Mask

_LONG_PROJECTION_DAYS = 92
# A monthly return may come up to this long after delivery.
_FIRST_RETURN_DAYS = 62
_LONGEST_UNUSED_DAYS = 730

AGE_UNKNOWN = caveat_kind(
    "age_unknown",
    may_understate=True,
    meaning="A flying unit has no age on record on the case's clock.",
    sentence="no {clock} on record: {subjects}. "
    "Their ages are estimated from in_service, else as the fleet's median, and add nothing to "
    "the fit.",
)
AGE_NOT_PROJECTED = caveat_kind(
    "age_not_projected",
    may_understate=True,
    meaning="A unit's age is not recorded up to the as-of date, and no rate carries it forward.",
    sentence="{clock} not recorded up to the as-of date, and no rate to project them at: {subjects}. "
    "Their ages are too low: set usage.{clock}_per_month.",
)
AGE_STALE = caveat_kind(
    "age_stale",
    may_understate=True,
    meaning="A unit's age is projected from a record that is over three months old.",
    sentence="{clock} last recorded over three months ago: {subjects}. "
    "Their ages are projected: load newer utilisation.",
)
TOTAL_REPEATED = caveat_kind(
    "total_repeated",
    may_understate=True,
    meaning="A unit's latest reports or inspections only repeat an old total.",
    sentence="reports or inspections that repeat a total of {clock} from over three months before: "
    "{subjects}. Unless they stood still, their ages and rates are too low: load newer utilisation.",
)
FLYING_IMPOSSIBLE = caveat_kind(
    "flying_impossible",
    may_understate=True,
    meaning="A unit's utilisation shows more than can be flown in the time.",
    sentence="more {clock} than can be flown in the time: {subjects}. "
    "An amount that is too high makes the part look durable: correct their utilisation.",
)
TOTAL_MISSING = caveat_kind(
    "total_missing",
    may_understate=True,
    meaning="A unit has amounts flown but no total, and its records do not begin at delivery.",
    sentence="no total of {clock} on record: {subjects}. "
    "Their ages are only the flying on file, and may be far too low: load a total_{clock} for each.",
)
UTILISATION_GAP = caveat_kind(
    "utilisation_gap",
    may_understate=True,
    meaning="Months are missing from a unit's utilisation, and no total bridges them.",
    sentence="gaps in utilisation: {subjects}. "
    "Their ages and rates are estimates, and may be too low: load the missing months, or a total_{clock} on each side.",
)
UTILISATION_OVERLAP = caveat_kind(
    "utilisation_overlap",
    may_understate=True,
    meaning="An amount is taken as the total of other records, and is not added to them.",
    sentence="a total on file beside its own flights or days: {subjects}. The larger of the two counts, once.",
)
READING_SET_ASIDE = caveat_kind(
    "reading_set_aside",
    may_understate=True,
    meaning="A total that contradicts a unit's other records is not believed.",
    sentence="readings of {clock} set aside: {subjects}. See the view readings_set_aside.",
)
FLYING_AFTER_RETIREMENT = caveat_kind(
    "flying_after_retirement",
    may_understate=True,
    meaning="A unit is left out of the forecast as retired, but has flown since.",
    sentence="flying after their retirement: {subjects}. "
    "The forecast leaves them out: if they fly again, clear retired in the roster.",
)
AGE_IMPOSSIBLE = caveat_kind(
    "age_impossible",
    may_understate=True,
    meaning="A unit's age is more than can be flown since it entered service.",
    sentence="more {clock} than can be flown since in_service: {subjects}. "
    "Unless they came used, check their totals: one that is too high makes the part look durable.",
)
AGE_ZERO = caveat_kind(
    "age_zero",
    may_understate=True,
    meaning="A unit's age is zero after two years in service.",
    sentence="no {clock} after two years in service: {subjects}. "
    "They count as new: if 0 stands for an unknown total, leave it blank.",
)


def about_ages(
    fleet: Fleet, records: Records, units: Integers, is_retired: Mask, is_spare: Mask, has_no_rate: bool
) -> list[Caveat]:
    clock, today = fleet.clock, records.today
    ages = records.ages.clocks[clock]
    age, recorded_on = ages.on(units, today)
    set_aside = unit_of(np.array([reading.unit_day for reading in ages.set_aside], np.int64))
    in_service = records.units.in_service[units]
    recorded_from_new = ages.first_day(units) <= in_service + _FIRST_RETURN_DAYS
    stale, fresh_days = (AGE_NOT_PROJECTED, 0) if has_no_rate else (AGE_STALE, _LONG_PROJECTION_DAYS)
    news_on = records.once(
        f"news {clock}",
        lambda: ages.last_news(np.arange(len(records.unit_ids)), today, records.quoted_totals(clock)),
    )
    only_repeated = recorded_on - news_on[units] > _LONG_PROJECTION_DAYS
    impossible = records.once(f"impossible {clock}", lambda: with_impossible_flying(ages.series, clock))
    found = {
        AGE_UNKNOWN: units[np.isnan(age) & ~is_retired],
        stale: units[(today - recorded_on > fresh_days) & ~is_retired & ~is_spare],
        TOTAL_REPEATED: units[only_repeated & ~is_retired & ~is_spare],
        FLYING_IMPOSSIBLE: np.intersect1d(units, impossible),
        TOTAL_MISSING: units[ages.never_read(units, today) & ~recorded_from_new],
        UTILISATION_GAP: np.intersect1d(units, ages.with_gaps),
        UTILISATION_OVERLAP: np.intersect1d(units, ages.overlapping),
        READING_SET_ASIDE: np.intersect1d(units, set_aside),
    }
    return _caveats(records, clock, found)


def about_service_dates(fleet: Fleet, records: Records, units: Integers, per_day: Floats) -> list[Caveat]:
    """Where the roster's dates and the ages contradict each other. Either could be the wrong one."""
    clock, ages = fleet.clock, records.ages.clocks[fleet.clock]
    age, recorded_on = ages.on(units, records.today)
    days_in_service = recorded_on - records.units.in_service[units]

    last_day = np.fmin(records.units.retired[units], records.today).astype(np.int64)
    last_age, last_recorded_on = ages.on(units, last_day)
    # The last flights before retirement may be on a later record, such as that month's return.
    at_most = last_age + 2 * per_day * (last_day - last_recorded_on + _FIRST_RETURN_DAYS)
    final_age = np.fmin(ages.next_from(units, last_day + 1)[0], at_most)
    most_since_delivery = MOST_IN_A_DAY[clock] * (np.maximum(days_in_service, 0) + _FIRST_RETURN_DAYS)
    found = {
        FLYING_AFTER_RETIREMENT: units[age > final_age + 1],
        AGE_IMPOSSIBLE: units[age > most_since_delivery],
        AGE_ZERO: units[(age == 0) & (days_in_service > _LONGEST_UNUSED_DAYS)],
    }
    return _caveats(records, clock, found)


def _caveats(records: Records, clock: str, found: dict[CaveatKind, Integers]) -> list[Caveat]:
    return [
        each for kind, units in found.items() for each in kind.about(records.unit_ids[units], clock=clock)
    ]
