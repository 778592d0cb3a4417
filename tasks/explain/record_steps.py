"""The way from one set of a case's facts to another, one cause at a time."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from schemas.ids import key_of
from tasks.evidence.facts import CaseFacts
from tasks.evidence.tables import Events, Units, among, places_in
from tasks.explain.coverage_steps import delay_change, gap_change, moved_on
from tasks.wording import counted, some_of
from warehouse.arrays import Mask, differing

FLYING = "flying"
MOST_REPORTS_APART = 10
"""More changed reports than this are taken together, by kind of change."""

_FLOWN = ["recorded_age", "entry", "age", "per_month", "hours_per_cycle"]
_PLACE = ["aircraft", "is_spare"]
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
    decided: Callable[[], Mapping[str, str]] = dict
    """By a report's key, what has been decided of it since."""


Step = tuple[Cause, CaseFacts]


def record_steps(
    old: CaseFacts, new: CaseFacts, news: ReportNews, growing: Collection[str]
) -> Iterator[Step]:
    """Each cause under which something differs, with the facts after it. The last are as good as `new`.

    `growing` names the modes with `growth`.
    """
    gap, delay = gap_change(old, new), delay_change(old, new)
    gaps = old.gaps if gap else moved_on(old.gaps, new.gaps)
    delays = old.delays if delay else moved_on(old.delays, new.delays)
    yield from _unit_steps(old, replace(new, gaps=gaps, delays=delays), news, growing)
    if gap:
        yield Cause("gap in reports", gap), replace(new, delays=delays)
    if delay:
        yield Cause("late reports", delay), new


def _unit_steps(old: CaseFacts, new: CaseFacts, news: ReportNews, growing: Collection[str]) -> Iterator[Step]:
    same_events = old.events.same_as(new.events)
    events = old.events if same_events else _with_new_ages(old.events, new.events, news)
    changes = [] if same_events else _report_changes(events, new, news, growing)
    kept = _unit_ids(old.units) & _unit_ids(new.units)
    waiting = _aged_by_reports(old, new, changes) & kept

    units = _updated(old.units, new.units, kept - waiting)
    facts = replace(new, units=units, events=events)
    is_redated = not changes and any(
        not np.array_equal(was.ages_of(units.unit_id), now.ages_of(units.unit_id))
        for was, now in ((old.gaps, new.gaps), (old.delays, new.delays))
    )
    if old.as_of != new.as_of or is_redated or not (units.same_as(old.units) and events.same_as(old.events)):
        yield Cause(FLYING, _flying(old, facts)), facts

    if description := _fleet_change(old.units, new, kept):
        stays = among(events.unit_id, new.units.unit_id)
        facts = replace(facts, units=_updated(new.units, old.units, waiting), events=events[stays])
        yield Cause("fleet", description, _ids(events[~stays])), facts
    if same_events:
        return

    if description := _work_change(facts.events, new.events):
        facts = replace(facts, events=Events.stacked(_reports(facts.events), _work(new.events)))
        yield Cause("inspections and actions", description), facts

    for cause in changes:
        going, coming = (among(each.report_id, cause.report_ids) for each in (facts.events, new.events))
        touched = waiting.intersection([*facts.events.unit_id[going], *new.events.unit_id[coming]])
        facts = replace(
            facts,
            units=_updated(facts.units, new.units, touched),
            events=Events.stacked(facts.events[~going], new.events[coming]),
        )
        yield cause, facts


def _flying(old: CaseFacts, flown: CaseFacts) -> str:
    if flown.as_of <= old.as_of:
        return "revised utilisation"
    days = f"{counted((flown.as_of - old.as_of).days, 'day')} of flying"
    delivered = old.units.unit_id[old.is_to_come & ~flown.is_to_come].tolist()
    return (
        f"{days}, with {counted(len(delivered), 'unit')} delivered ({some_of(delivered)})"
        if delivered
        else days
    )


def _reports(events: Events) -> Events:
    return events[events.kind == "report"]


def _work(events: Events) -> Events:
    return events[events.kind != "report"]


def _unit_ids(units: Units) -> set[str]:
    return set(units.unit_id.tolist())


def _ids(events: Events) -> list[str]:
    return sorted(set(_reports(events).report_id))


def _rows(events: Events, columns: list[str]) -> list[tuple]:
    """As tuples that can be compared, which a NaN cannot."""
    chosen = map(events.columns().__getitem__, columns)
    filled = (np.nan_to_num(values, nan=-1) if values.dtype.kind == "f" else values for values in chosen)
    return list(zip(*(values.tolist() for values in filled), strict=True))


def _updated(units: Units, source: Units, which: set[str]) -> Units:
    """`units` with the flying of some of them as in `source`."""
    rows, theirs = _aligned(units, source, which)
    updated = {name: getattr(units, name).copy() for name in _FLOWN}
    for name, values in updated.items():
        values[rows] = getattr(source, name)[theirs]
    return replace(units, **updated)


def _aligned(units: Units, others: Units, which: set[str]) -> tuple[Mask, NDArray[np.intp]]:
    """Where some units are in one table, and where each of them is in another."""
    rows = among(units.unit_id, which)
    return rows, places_in(others.unit_id, units.unit_id[rows])


def _with_new_ages(old: Events, new: Events, news: ReportNews) -> Events:
    """Late utilisation changes the age at an event that gave no total of its own."""
    ages = dict(zip(_rows(new, _EVENT_KEY), new.age.tolist(), strict=True))
    revised = news.revised()
    pairs = zip(_rows(old, _EVENT_KEY), old.age.tolist(), strict=True)
    return replace(
        old, age=np.array([age if key[-1] in revised else ages.get(key, age) for key, age in pairs])
    )


def _report_changes(
    events: Events, new: CaseFacts, news: ReportNews, growing: Collection[str]
) -> list[Cause]:
    columns = ["report_id", *events.columns()]
    # A unit that leaves the fleet takes its reports with it, unless it was known only from them.
    before, after = (set(_rows(_reports(each), columns)) for each in (events, new.events))
    had, has, changed = ({row[0] for row in rows} for rows in (before, after, before ^ after))
    standing = set(news.standing(had - has)) if had - has else set()
    left_with_unit = set(_ids(events[~among(events.unit_id, new.units.unit_id)])) & standing
    groups = {
        "new report": has - had,
        "corrected report": changed & had & has | standing - left_with_unit,
        "withdrawn report": had - has - standing,
    }
    decided = news.decided() if changed else {}
    by_decision = {
        each for each in (*groups["new report"], *groups["corrected report"]) if key_of(each) in decided
    }
    groups = {kind: group - by_decision for kind, group in groups.items()} | {"decision": by_decision}
    is_few = sum(map(len, groups.values())) <= MOST_REPORTS_APART
    fractures = set(_ids(new.events[new.events.is_fracture & among(new.events.mode, growing)]))

    def described(kind: str, ids: list[str]) -> str:
        broke = len(fractures.intersection(ids))
        if len(ids) == 1 and kind == "decision":
            return decided[key_of(ids[0])]
        if len(ids) == 1:
            return f"{kind} {ids[0]}" + ", a fracture" * broke
        return f"{counted(len(ids), kind)} ({some_of(ids)})" + (
            f", with {counted(broke, 'fracture')}" if broke else ""
        )

    return [
        Cause(kind, described(kind, ids), ids)
        for kind, group in groups.items()
        if group
        for ids in ([[each] for each in sorted(group)] if is_few else [sorted(group)])
    ]


def _aged_by_reports(old: CaseFacts, new: CaseFacts, changes: list[Cause]) -> set[str]:
    """A report's total is a reading too. On an unchanged date, the age that it gives is the report's doing."""
    changed = [report_id for cause in changes for report_id in cause.report_ids]
    unit_ids = []
    for facts in (old, new) if changed and old.as_of == new.as_of else ():
        reports = facts.events[among(facts.events.report_id, changed)]
        recorded_age = facts.units.recorded_age[places_in(facts.units.unit_id, reports.unit_id)]
        unit_ids += reports.unit_id[reports.age == recorded_age].tolist()
    return set(unit_ids)


def _fleet_change(old: Units, facts: CaseFacts, kept: set[str]) -> str:
    new, to_come = facts.units, _unit_ids(facts.units[facts.is_to_come])
    rows, theirs = _aligned(old, new, kept)
    before, after = old[rows], new[theirs]
    retired = after.retired & ~before.retired
    redated = differing(before.in_service, after.in_service)
    was, now = before.columns(), after.columns()
    differs = np.any([differing(was[name], now[name]) for name in now if name not in _FLOWN + _PLACE], axis=0)
    moved = np.any([differing(was[name], now[name]) for name in _PLACE], axis=0) & ~retired
    groups = {
        "added": sorted(_unit_ids(new) - kept - to_come),
        "added for later delivery": sorted(to_come - kept),
        "removed": sorted(_unit_ids(old) - kept),
        "retired": after.unit_id[retired].tolist(),
        "with another date of entry into service": after.unit_id[redated & ~retired].tolist(),
        "installed": after.unit_id[moved & ~after.is_spare].tolist(),
        "taken off": after.unit_id[moved & after.is_spare].tolist(),
        "changed": after.unit_id[differs & ~retired & ~redated].tolist(),
    }
    return ", ".join(
        f"{counted(len(ids), 'unit')} {what} ({some_of(ids)})" for what, ids in groups.items() if ids
    )


def _work_change(old: Events, new: Events) -> str:
    names = {
        "clear": "clear inspection",
        "found": "finding",
        "renewed": "renewal",
        "terminated": "termination",
        "modified": "modification",
        "shop_visit": "shop visit",
    }
    before, after = (set(_rows(_work(each), ["kind", "mode", "unit_id", "day"])) for each in (old, new))
    phrases = []
    for rows, ending in ((after - before, ""), (before - after, " taken back")):
        for kind, name in names.items():
            if units := sorted(row[2] for row in rows if row[0] == kind):
                phrases.append(f"{counted(len(units), name)}{ending} ({some_of(units)})")
    return ", ".join(phrases)
