"""What engineers have decided of a case's reports, which goes before any filter."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from schemas.case import Case
from schemas.ids import key_of
from schemas.mode import Mode
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.records import Records
from warehouse.arrays import Floats, Integers, Mask
from warehouse.decisions import Decision, reports_that_cannot_count, standing_decisions

DECISION_WITHOUT_REPORT = caveat_kind(
    "decision_without_report",
    may_understate=True,
    meaning="A report is included or graded that is not on file, or that a supplemental report has replaced.",
    sentence="included or graded, but not on file, or replaced by a supplemental report: {subjects}. "
    "The risk leaves those decisions out: load the reports, or withdraw the decisions and decide on the right ones.",
    noun="report",
)
DECISION_WITHOUT_MODE = caveat_kind(
    "decision_without_mode",
    may_understate=True,
    meaning="A decision names none of the case's modes, and does not count.",
    sentence="with a decision that names none of the case's modes: {subjects}. "
    "The filters decide on them until it is made again with a mode.",
    noun="report",
)
INCLUDED_OUTSIDE_FLEET = caveat_kind(
    "included_outside_fleet",
    may_understate=True,
    meaning="A report is included by a decision, but its unit is unknown or outside the fleet.",
    sentence="included, but on a unit that is unknown or outside the fleet: {subjects}. "
    "The risk leaves them out: check the roster and fleet.where.",
    noun="report",
)
GRADED_NOT_COUNTED = caveat_kind(
    "graded_not_counted",
    may_understate=True,
    meaning="A report is graded for the case, but no filter selects it and no decision includes or excludes it.",
    sentence="graded for this case, but not counted: {subjects}. A grade includes nothing: include or exclude them.",
    noun="report",
)
CHANGED_SINCE_DECISION = caveat_kind(
    "changed_since_decision",
    may_understate=True,
    meaning="A report's narrative, coding or level has changed since a decision on it, which still stands.",
    sentence="changed since the decision on them: {subjects}. "
    "The decisions stand: look at them again with `fleetrisk review`.",
    noun="report",
)


class Decided:
    """One case's decisions. Masks are over `records.reports`."""

    def __init__(self, case_id: str, case: Case, records: Records) -> None:
        by_case = records.once("decisions", lambda: _by_case(records))
        self._records = records
        self._own = by_case.get(key_of(case_id), [])
        # A case's own grade comes last, and so prevails.
        self._grades = [each for each in (*by_case.get("", ()), *self._own) if each.hazard_level]
        self._modes = {key_of(mode.name) for mode in case.modes}

    def included(self, mode: Mode) -> Mask:
        return self._where(lambda each: self._included_in(each) == key_of(mode.name))

    def excluded(self, mode: Mode) -> Mask:
        """To include a report in one mode takes it out of the others."""
        key = key_of(mode.name)
        return self._where(
            lambda each: (
                (each.decision == "exclude" and each.mode_key in ("", key))
                or self._included_in(each) not in (None, key)
            )
        )

    def settled(self, mode: Mode) -> Mask:
        """Someone has looked at these as they now read, so that they are near misses no more."""
        key = key_of(mode.name)
        reviewed = self._where(lambda each: each.decision == "reviewed" and each.mode_key in ("", key))
        return (reviewed | self.excluded(mode)) & ~self._where(lambda each: each.report_changed)

    def hazard_levels(self) -> Floats:
        levels = self._records.reports.hazard_level
        if self._grades:
            levels = levels.copy()
            for each in self._grades:
                levels[self._place_of(each)] = each.hazard_level
        return levels

    def caveats(self, units: Integers, counted: Mask) -> list[Caveat]:
        if not (self._own or self._grades):
            return []
        records, ids = self._records, self._records.report_ids
        raising = {each.report_id for each in self._own if each.decision == "include" or each.hazard_level}
        lost = reports_that_cannot_count(records.connection, raising) if raising else set()
        is_included = self._where(lambda each: each.decision == "include")
        is_graded = self._where(lambda each: bool(each.hazard_level))
        is_only_graded = is_graded & ~self._where(lambda each: bool(each.decision))
        changed = self._where(lambda each: each.report_changed)
        for each in self._grades:
            changed[self._place_of(each)] |= each.report_changed and counted[self._place_of(each)].any()
        return [
            *DECISION_WITHOUT_REPORT.about(sorted(lost)),
            *DECISION_WITHOUT_MODE.about(each.report_id for each in self._own if self._lacks_mode(each)),
            *INCLUDED_OUTSIDE_FLEET.about(ids[is_included & ~np.isin(records.reports.unit, units)]),
            *GRADED_NOT_COUNTED.about(ids[is_only_graded & ~counted]),
            *CHANGED_SINCE_DECISION.about(ids[changed]),
        ]

    def _included_in(self, each: Decision) -> str | None:
        if each.decision != "include":
            return None
        if not each.mode_key and len(self._modes) == 1:
            return next(iter(self._modes))
        return each.mode_key if each.mode_key in self._modes else None

    def _lacks_mode(self, each: Decision) -> bool:
        if each.decision == "include":
            return self._included_in(each) is None
        return each.decision == "exclude" and each.mode_key not in ("", *self._modes)

    def _where(self, holds: Callable[[Decision], bool]) -> Mask:
        mask = np.zeros(len(self._records.report_ids), bool)
        mask[[place for each in self._own if holds(each) for place in self._place_of(each)]] = True
        return mask

    def _place_of(self, each: Decision) -> list[int]:
        """None for a report that is unknown, withdrawn or later than the date assessed."""
        ids = self._records.report_ids
        places = self._records.once("places of reports", lambda: {name: at for at, name in enumerate(ids)})
        return [places[each.report_id]] if each.report_id in places else []


def _by_case(records: Records) -> dict[str, list[Decision]]:
    found = defaultdict(list)
    for each in standing_decisions(records.connection):
        found[each.case_key].append(each)
    return dict(found)
