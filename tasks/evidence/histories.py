"""Each unit's history under one mode, from a case's facts."""

from collections import defaultdict

import numpy as np

from fleetrisk.life.weibull import Floats
from schemas.mode import Mode
from tasks.evidence.facts import CaseFacts
from tasks.evidence.spells import KINDS_IN_ORDER, History, Spell, follow
from tasks.evidence.tables import places_in


def histories_of(mode: Mode, facts: CaseFacts, ages: Floats) -> dict[int, History]:
    """Of the units that have events, by their places in the facts. Each is followed up to its entry in `ages`."""
    units, events = facts.units, facts.events[facts.events.mode == mode.name]
    events = events[events.kind != "shop_visit"]
    by_unit = defaultdict(list)
    kinds = np.where(events.is_fracture, "fracture", events.kind) if mode.growth else events.kind
    kinds = np.where(
        events.is_unplaced, np.where(kinds == "fracture", "unplaced fracture", "unplaced"), kinds
    )
    kinds = np.where(events.is_maintenance & (kinds == "renewed"), "replaced", kinds)
    listed_events = events.day.tolist(), kinds.tolist(), events.age.tolist()
    for unit, *event in zip(places_in(units.unit_id, events.unit_id).tolist(), *listed_events, strict=True):
        by_unit[unit].append(tuple(event))
    return {
        unit: follow(mode, sorted(own, key=_in_order), ages[unit], units.retired[unit])
        for unit, own in sorted(by_unit.items())
    }


def _in_order(event: tuple[int, str, float]) -> tuple[int, int, float]:
    day, kind, age = event
    return day, KINDS_IN_ORDER.index(kind), age


def spells_of(
    histories: dict[int, History], recorded_age: Floats, retired: np.ndarray
) -> tuple[np.ndarray, Floats]:
    """Each spell with its unit. A unit with no event has one, from new to its age on record."""
    uneventful = np.delete(np.arange(len(recorded_age)), list(histories))
    plain = np.column_stack(
        np.broadcast_arrays(*Spell(0.0, 0.0, recorded_age[uneventful], False, np.nan, ~retired[uneventful]))  # type: ignore[arg-type]
    )
    eventful = [(unit, *spell) for unit, history in histories.items() for spell in history.spells]
    table = np.array(eventful, float).reshape(-1, 1 + len(Spell._fields))
    return np.concatenate([uneventful, table[:, 0].astype(np.int64)]), np.vstack([plain, table[:, 1:]])
