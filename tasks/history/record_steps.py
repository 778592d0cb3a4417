"""The way from one set of a case's facts to another, one cause at a time."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tasks.evidence.facts import CaseFacts
from tasks.wording import counted, some_of

FLYING = "flying"
MOST_REPORTS_APART = 10
"""More changed reports than this are taken together, by kind of change."""

_FLOWN = ["recorded_age", "entry", "age", "per_month", "hours_per_cycle"]
_EVENT_KEY = ["mode", "unit_id", "day", "kind", "report_id"]


@dataclass(frozen=True)
class Cause:
    kind: str
    description: str
    report_ids: list[str] = field(default_factory=list)
    case_keys: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ReportNews:
    """What the facts cannot tell about a report that differs."""

    revised: Callable[[], Collection[str]]
    """The reports with another version now. Any other's age can have changed only with its unit's."""
    standing: Callable[[Collection[str]], Collection[str]]
    """Those of some reports that are still on file and not withdrawn."""


Step = tuple[Cause, CaseFacts]


def record_steps(old: CaseFacts, new: CaseFacts, news: ReportNews) -> Iterator[Step]:
    """Each cause under which something differs, with the facts after it. The last are as good as `new`."""
    same_events = old.events.equals(new.events)
    events = old.events if same_events else _with_new_ages(old.events, new.events, news)
    changes = [] if same_events else _report_changes(events, new, news)
    kept = old.units.index.intersection(new.units.index, sort=False)
    waiting = _aged_by_reports(old, new, changes).intersection(kept)

    units = _updated(old.units, new.units, kept.difference(waiting, sort=False))
    facts = CaseFacts(new.as_of, units, events, ())
    if old.as_of != new.as_of or not (units.equals(old.units) and events.equals(old.events)):
        days = counted((new.as_of - old.as_of).days, "day")
        yield Cause(FLYING, f"{days} of flying" if new.as_of > old.as_of else "revised utilisation"), facts

    if description := _fleet_change(old.units, new.units, kept):
        stays = events["unit_id"].isin(new.units.index)
        facts = replace(facts, units=_updated(new.units, old.units, waiting), events=events[stays])
        yield Cause("fleet", description, _ids(events[~stays])), facts
    if same_events:
        return

    if description := _work_change(facts.events, new.events):
        both = [facts.events[_is_report(facts.events)], new.events[~_is_report(new.events)]]
        facts = replace(facts, events=pd.concat(both, ignore_index=True))
        yield Cause("inspections and actions", description), facts

    for cause in changes:
        going, coming = (each["report_id"].isin(cause.report_ids) for each in (facts.events, new.events))
        touched = waiting.intersection([*facts.events["unit_id"][going], *new.events["unit_id"][coming]])
        facts = replace(
            facts,
            units=_updated(facts.units, new.units, touched),
            events=pd.concat([facts.events[~going], new.events[coming]], ignore_index=True),
        )
        yield cause, facts


def _is_report(events: pd.DataFrame) -> pd.Series:
    return events["kind"] == "report"


def _ids(events: pd.DataFrame) -> list[str]:
    return sorted(set(events["report_id"][_is_report(events)]))


def _rows(events: pd.DataFrame, columns: list[str]) -> list[tuple]:
    """As tuples that can be compared, which a NaN cannot."""
    filled = events.assign(hazard_level=events["hazard_level"].fillna(0), age=events["age"].fillna(-1))
    return list(zip(*(filled[name].tolist() for name in columns), strict=True))


def _updated(units: pd.DataFrame, source: pd.DataFrame, which: pd.Index) -> pd.DataFrame:
    """`units` with the flying of some of them as in `source`."""
    values = units[_FLOWN].to_numpy(copy=True)
    values[units.index.get_indexer(which)] = source[_FLOWN].to_numpy()[source.index.get_indexer(which)]
    return units.assign(**dict(zip(_FLOWN, values.T, strict=True)))


def _with_new_ages(old: pd.DataFrame, new: pd.DataFrame, news: ReportNews) -> pd.DataFrame:
    """Late utilisation changes the age at an event that gave no total of its own."""
    ages = dict(zip(_rows(new, _EVENT_KEY), new["age"].tolist(), strict=True))
    revised = news.revised()
    pairs = zip(_rows(old, _EVENT_KEY), old["age"].tolist(), strict=True)
    return old.assign(age=np.array([age if key[-1] in revised else ages.get(key, age) for key, age in pairs]))


def _report_changes(events: pd.DataFrame, new: CaseFacts, news: ReportNews) -> list[Cause]:
    columns = ["report_id", "mode", "unit_id", "day", "age", "hazard_level"]
    # A unit that leaves the fleet takes its reports with it, unless it was known only from them.
    before, after = (set(_rows(each[_is_report(each)], columns)) for each in (events, new.events))
    had, has, differing = ({row[0] for row in rows} for rows in (before, after, before ^ after))
    standing = set(news.standing(had - has)) if had - has else set()
    left_with_unit = set(_ids(events[~events["unit_id"].isin(new.units.index)])) & standing
    groups = {
        "new report": has - had,
        "corrected report": differing & had & has | standing - left_with_unit,
        "withdrawn report": had - has - standing,
    }
    is_few = sum(map(len, groups.values())) <= MOST_REPORTS_APART
    return [
        Cause(
            kind, f"{kind} {ids[0]}" if len(ids) == 1 else f"{counted(len(ids), kind)} ({some_of(ids)})", ids
        )
        for kind, group in groups.items()
        if group
        for ids in ([[each] for each in sorted(group)] if is_few else [sorted(group)])
    ]


def _aged_by_reports(old: CaseFacts, new: CaseFacts, changes: list[Cause]) -> pd.Index:
    """A report's total is a reading too. On an unchanged date, the age that it gives is the report's doing."""
    changed = [report_id for cause in changes for report_id in cause.report_ids]
    unit_ids = []
    for facts in (old, new) if changed and old.as_of == new.as_of else ():
        reports = facts.events[facts.events["report_id"].isin(changed)]
        is_last = reports["age"].to_numpy() == facts.units["recorded_age"][reports["unit_id"]].to_numpy()
        unit_ids += reports["unit_id"][is_last].tolist()
    return pd.Index(unit_ids, dtype=object).unique()


def _fleet_change(old: pd.DataFrame, new: pd.DataFrame, kept: pd.Index) -> str:
    details = [name for name in new if name not in _FLOWN]
    before, after = (units[details].loc[kept] for units in (old, new))
    retired = after["retired"] & ~before["retired"]
    differs = ((before != after) & ~(before.isna() & after.isna())).any(axis=1)
    groups = {
        "added": new.index.difference(kept),
        "removed": old.index.difference(kept),
        "retired": kept[retired],
        "changed": kept[differs & ~retired],
    }
    return ", ".join(
        f"{counted(len(ids), 'unit')} {what} ({some_of(ids)})" for what, ids in groups.items() if len(ids)
    )


def _work_change(old: pd.DataFrame, new: pd.DataFrame) -> str:
    names = {
        "clear": "clear inspection",
        "found": "finding",
        "renewed": "renewal",
        "terminated": "termination",
    }
    before, after = (
        set(_rows(each[~_is_report(each)], ["kind", "mode", "unit_id", "day"])) for each in (old, new)
    )
    phrases = []
    for rows, ending in ((after - before, ""), (before - after, " taken back")):
        for kind, name in names.items():
            if units := sorted(row[2] for row in rows if row[0] == kind):
                phrases.append(f"{counted(len(units), name)}{ending} ({some_of(units)})")
    return ", ".join(phrases)
