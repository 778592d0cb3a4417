"""The flying that units have done since a flag opened or a plan began."""

from dataclasses import dataclass

from schemas.case import Fleet
from schemas.mode import Mode
from tasks.evidence.facts import CaseFacts


@dataclass(frozen=True)
class EarlierService:
    mode: Mode
    fleet: Fleet
    facts: CaseFacts
