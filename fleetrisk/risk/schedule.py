"""What a plan does to each unit, and after how much flying from today."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fleetrisk.risk.by_unit import ByUnit
from fleetrisk.risk.fleet import Fleet, Programme
from fleetrisk.risk.inspections import AnyInspections


@dataclass(frozen=True)
class Schedule(ByUnit):
    """Infinite flying is never. The default does nothing."""

    ends: Any = np.inf
    """A terminating action: the unit flies on with no more risk."""
    retires: Any = None
    """In place of the fleet's retirement."""
    changes: Any = np.inf
    """When the next four apply."""
    renews: Any = False
    overhaul_every: Any = None
    """In place of the fleet's, unless it is infinite. A part that is past it is overhauled at once."""
    life_factor: Any = None
    missed: float | None = None
    """A share of cracks that is missed from then on, for inspections that have run for long."""
    inspections: tuple[AnyInspections, ...] = ()

    @classmethod
    def of(cls, programme: "Programme | Self", fleet: Fleet) -> Self:
        if not isinstance(programme, Programme):
            return programme
        reached = fleet.flown(programme.reached)
        if not programme.lasting:
            return cls(ends=reached)
        retires = None
        if programme.retire_at is not None:
            own = fleet.retirement_age - fleet.age
            retires = np.where(reached >= own, own, np.maximum(programme.retire_at - fleet.age, reached))
        return cls(
            np.inf, retires, reached, False, programme.overhaul_every, programme.life_factor, programme.missed
        )

    @property
    def changes_service(self) -> bool:
        return self.overhaul_every is not None or self.life_factor is not None or bool(np.any(self.renews))

    def take(self, units: Any) -> Self:
        return replace(super().take(units), inspections=tuple(each.take(units) for each in self.inspections))

    def in_history(self, number: int) -> Self:
        inspections = tuple(each.in_history(number) for each in self.inspections)
        return replace(super().in_history(number), inspections=inspections)

    @property
    def histories(self) -> int:
        return max([super().histories, *(each.histories for each in self.inspections)])
