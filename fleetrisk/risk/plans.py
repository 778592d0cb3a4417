"""When a corrective plan reaches each unit, and what its inspections miss."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fleetrisk.life.weibull import Floats
from fleetrisk.risk.metric import Metric, define

Timing = Literal["start", "even", "end"]


def months_until_turn(place: ArrayLike, units_per_month: float, timing: Timing = "even") -> Floats:
    """For each place in the queue, from 0. A month's batch is done at its start, evenly or at its end.

    >>> months_until_turn([0, 1, 2], 2, "end").tolist()
    [1.0, 1.0, 2.0]
    """
    place = np.asarray(place, dtype=float)
    if timing == "even":
        return (place + 0.5) / units_per_month
    month = np.ceil((place + 1) / units_per_month * (1 - 1e-12))
    return month if timing == "end" else month - 1


def missed_share(to_critical: float, inspect_every: float, detection: float) -> float:
    """That every inspection misses a crack while it grows from detectable to critical: (1 − p)^k (1 − f·p).

    The crack meets k inspections for certain, and one more with probability f.

    >>> missed_share(to_critical=7_500, inspect_every=3_000, detection=0.5)
    0.1875
    """
    certain, one_more = divmod(min(to_critical / inspect_every, 1e300), 1)
    return (1 - detection) ** certain * (1 - one_more * detection)


OVERDUE_UNITS = define(Metric("overdue_units", "Overdue units", "units"))
