"""What changed in the periods that a fleet's reports cover."""

from dataclasses import replace

import numpy as np

from tasks.ages.unit_days import dates_of, day_number
from tasks.evidence.coverage import Coverage
from tasks.evidence.facts import CaseFacts
from tasks.evidence.tables import among
from tasks.wording import some_of


def gap_change(old: CaseFacts, new: CaseFacts) -> str:
    """Nothing for a gap that only grew with the date."""
    before, after = _gaps(old), _gaps(new)
    groups = {
        "no reports": [each for each in after if each not in before],
        "no longer a gap in reports": [each for each in before if each not in after],
    }
    return ", ".join(f"{what} {some_of(periods)}" for what, periods in groups.items() if periods)


def _gaps(facts: CaseFacts) -> list[str]:
    return [
        f"from {dates_of(np.array(first))} "
        + ("on" if last == day_number(facts.as_of) else f"to {dates_of(np.array(last))}")
        for first, last in facts.gaps.unreported
    ]


def delay_change(old: CaseFacts, new: CaseFacts) -> str:
    """Nothing for an allowance that moved on with the date, which is part of the flying."""
    before, after = old.delays.days_unseen, new.delays.days_unseen
    if bool(old.delays) == bool(new.delays) and (old.as_of != new.as_of or before == after):
        return ""
    return f"the allowance for late reports went from {before:.1f} to {after:.1f} days of flying"


def moved_on(old: Coverage, new: Coverage) -> Coverage:
    """The new periods, also for the units that have yet to leave the fleet."""
    if not new or len(old.days) != len(new.days):
        return new
    leaving = ~among(old.unit_id, new.unit_id)
    return replace(
        new,
        unit_id=np.append(new.unit_id, old.unit_id[leaving]),
        ages=np.vstack([new.ages, old.ages[leaving]]),
    )
