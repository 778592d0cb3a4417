"""Where a fleet's units are today, and so which of them fly."""

from dataclasses import dataclass

import numpy as np

from schemas.case import Fleet
from schemas.flying import MOST_IN_A_DAY
from tasks.ages.oddities import LONGEST_MONTH_DAYS
from tasks.ages.unit_days import pick
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.records import Records
from tasks.evidence.tables import among
from tasks.wording import first_of
from warehouse import parts
from warehouse.arrays import Integers, Mask

# Of the units installed. Beyond this, a list of installations is likelier to be incomplete than the stores so full.
_MOST_UNSEEN_SPARES = 1 / 3

HOST_WITHOUT_FLYING = caveat_kind(
    "host_without_flying",
    may_understate=True,
    meaning="A unit was installed for a time that its host's records of flying do not cover.",
    sentence="installed for a time in which their host has no {clock} on record: {subjects}. Their ages are "
    "estimated where the host's rate is known, and may be too low: load the hosts' utilisation, or their own totals.",
)
AIRCRAFT_SHORT_OF_UNITS = caveat_kind(
    "aircraft_short_of_units",
    may_understate=True,
    meaning="An aircraft carries fewer of the fleet's units than fleet.units_per_aircraft.",
    sentence="carrying fewer than {usual} of the fleet's units: {subjects}. Unless they stand, or carry other "
    "models, the forecast lacks some flying: load their installations.",
    noun="host",
)
AIRCRAFT_CARRY_MORE = caveat_kind(
    "aircraft_carry_more",
    may_understate=True,
    meaning="Most aircraft carry more units than fleet.units_per_aircraft, so the risk per flight is too low.",
    sentence="most aircraft carry {usual} of the fleet's units, and fleet.units_per_aircraft is {stated}. "
    "The risk per flight is too low: correct that key, or remove it.",
)
INSTALLATION_UNKNOWN = caveat_kind(
    "installation_unknown",
    may_understate=True,
    meaning="A unit seems to fly, but no installation says on which aircraft.",
    sentence="taken to fly, but on no known aircraft: {subjects}. The worst flight takes them together, and "
    "aircraft_risk leaves them out: load their installations.",
)
NEVER_INSTALLED = caveat_kind(
    "never_installed",
    may_understate=True,
    meaning="A unit has no installation and no flying on record, and is taken for a spare.",
    sentence="never installed, and taken for spares: {subjects}. If they fly, load their installations.",
)
INSTALLATIONS_IN_DOUBT = caveat_kind(
    "installations_in_doubt",
    may_understate=True,
    meaning="Installations contradict each other, or name a host that is unknown.",
    sentence="{problem}: {subjects}; see {lines}. Their ages may be wrong: correct the records, which the view "
    "installation_problems lists.",
)
INSTALLATION_IN_QUARANTINE = caveat_kind(
    "installation_in_quarantine",
    may_understate=True,
    meaning="A row of installations or movements that could belong to the case is in quarantine.",
    sentence="in quarantine, and could belong to this case: {subjects}. "
    "Ages may be too low until they are corrected and loaded.",
    noun="installation",
)


@dataclass(frozen=True)
class Whereabouts:
    aircraft: Integers
    """The outermost host of each unit, or −1."""
    is_spare: Mask
    caveats: list[Caveat]


def usual_load(aircraft: np.ndarray) -> int:
    """How many units most aircraft carry, from each unit's aircraft."""
    return int(np.ceil(np.median(np.unique(aircraft, return_counts=True)[1]))) if len(aircraft) else 1


def whereabouts_of(fleet: Fleet, records: Records, units: Integers, is_retired: Mask) -> Whereabouts:
    hosts, ids = records.hosts, records.unit_ids
    caveats = _about_records(fleet, records, units)
    if not hosts.was_installed[units].any():
        return Whereabouts(np.full(len(units), -1), np.zeros(len(units), bool), caveats)
    outermost, is_lost = units.copy(), np.zeros(len(units), bool)
    while True:
        span = hosts.span_on(outermost, records.today + 1)
        host = pick(hosts.spans.host, span, -1)
        is_lost |= (span >= 0) & (host < 0)
        if (host < 0).all():
            break
        outermost = np.where(host < 0, outermost, host)

    models = records.unit_columns.values("model")
    is_gone = records.units.retired <= records.today
    is_a_part = among(models, models[hosts.was_installed])[outermost]
    is_a_part |= outermost == units
    logs_flying = _logs_flying(fleet, records, outermost)
    is_on_wing = (
        (outermost != units) & ~is_lost & ~is_gone[outermost] & (~is_a_part | logs_flying) & ~is_retired
    )
    aircraft = np.where(is_on_wing, outermost, -1)

    is_stated = "units_per_aircraft" in fleet.model_fields_set
    usual = usual_load(aircraft[is_on_wing])
    carried = np.bincount(aircraft[is_on_wing], minlength=len(ids))
    is_loaded = (
        np.bincount(hosts.spans.host[np.isinf(hosts.spans.removed)] + 1, minlength=len(ids) + 1)[1:] > 0
    )
    is_bare = among(models, models[carried > 0]) & ~is_loaded & ~(records.units.in_service > records.today)
    wanted = fleet.units_per_aircraft if is_stated else usual
    is_short = (
        (carried < wanted) & ((carried > 0) | is_bare) & ~is_gone & np.isnan(records.units.first_reported)
    )

    is_unseen = (
        ~is_on_wing & ~is_lost & ~logs_flying & ~hosts.was_installed[outermost] & is_a_part & ~is_retired
    )
    could_fly = is_short.any() or is_unseen.sum() > _MOST_UNSEEN_SPARES * is_on_wing.sum()
    is_adrift = (
        ~is_on_wing & ~is_retired & (is_lost | logs_flying & ~is_gone[outermost] | is_unseen & could_fly)
    )
    if not (is_on_wing | is_adrift).any():
        is_adrift = ~is_retired
    caveats += [
        *AIRCRAFT_SHORT_OF_UNITS.about(ids[is_short], usual=wanted),
        *INSTALLATION_UNKNOWN.about(ids[units[is_adrift]]),
        *NEVER_INSTALLED.about(ids[units[is_unseen & ~is_adrift]]),
        *([AIRCRAFT_CARRY_MORE(usual=usual, stated=wanted)] if usual > wanted else []),
    ]
    return Whereabouts(aircraft, ~is_on_wing & ~is_adrift, caveats)


def _logs_flying(fleet: Fleet, records: Records, units: Integers) -> Mask:
    """True for a unit whose own records show flying since it last came off a host."""
    spans, ages = records.hosts.spans, records.ages.clocks[fleet.clock]
    came_off = np.full(len(records.unit_ids), -np.inf)
    np.maximum.at(came_off, spans.unit, np.fmin(spans.removed, records.today))
    # A monthly return may hold the last flights before a removal.
    since = np.fmax(came_off[units] + LONGEST_MONTH_DAYS, ages.first_day(units))
    since = np.fmin(np.nan_to_num(since, neginf=records.today), records.today).astype(np.int64)
    return ages.on(units, records.today)[0] - ages.on(units, since)[0] > MOST_IN_A_DAY[fleet.clock]


def _about_records(fleet: Fleet, records: Records, units: Integers) -> list[Caveat]:
    filed = records.as_filed
    problems = filed.once("problems", lambda: parts.problems(records.connection, records.as_of))
    rows = [row for row in records.quarantined if row.kind in ("installations", "movements")]
    caveats = []
    if len(problems) or rows:
        related = records.hosts.with_hosts(units)
        is_carried = records.hosts.was_installed[units].any()
        places = [row.place for row in rows if row.unit in related or (row.unit < 0 and is_carried)]
        caveats += INSTALLATION_IN_QUARANTINE.about(places)
        problems = problems[np.isin(problems.unit, related)]
    for problem in sorted(set(problems.problem)):
        own = problems[problems.problem == problem]
        lines = first_of(list(dict.fromkeys(own.lines)))
        caveats += INSTALLATIONS_IN_DOUBT.about(records.unit_ids[own.unit], problem=problem, lines=lines)
    unrecorded = np.intersect1d(units, records.ages.clocks[fleet.clock].on_unrecorded_hosts)
    return caveats + HOST_WITHOUT_FLYING.about(records.unit_ids[unrecorded], clock=fleet.clock)
