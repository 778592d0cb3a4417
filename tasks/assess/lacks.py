"""Inputs for want of which a figure is not assessed."""

from dataclasses import dataclass

from schemas.case import Fleet


@dataclass(frozen=True)
class Lack:
    key: str
    """The key of the case file that would supply it."""
    reason: str

    @property
    def note(self) -> str:
        return f"not assessed: {self.reason}. Add {self.key}."


NO_FLIGHT_LENGTH = Lack("usage.hours_per_cycle", "the records do not give the length of a flight")


def no_rate(fleet: Fleet) -> Lack:
    return Lack(f"usage.{fleet.clock}_per_month", "the records do not say how much the units fly")
