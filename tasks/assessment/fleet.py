"""The fleet risk of a case, by TARAM, AC 39-8 or both."""

from collections.abc import Callable, Sequence
from datetime import date

from fleetrisk.risk import Guidelines
from schemas.case import Case, GateLink
from tasks.assessment.ac39_8 import Ac398Method
from tasks.assessment.method import Method
from tasks.assessment.projection import FleetMode
from tasks.assessment.refit import ModeFit
from tasks.assessment.results import Findings
from tasks.assessment.taram import TaramMethod, consequence_of
from tasks.evidence.model import ModeEvidence


def assess_fleet(
    case: Case,
    as_of: date,
    modes: Sequence[tuple[ModeEvidence, ModeFit]],
    *,
    gate_probability: Callable[[GateLink], float],
    full: bool = True,
) -> Findings:
    guidelines = Guidelines(**case.guidelines.model_dump(exclude_none=True))
    fleet = [FleetMode.of(case, number, *mode) for number, mode in enumerate(modes)]
    methods: list[Method] = []
    if case.taram:
        consequence = consequence_of(case.taram, gate_probability)
        methods.append(TaramMethod(case, fleet, guidelines, full, consequence, case.taram.occupants))
    if case.ac39_8:
        methods.append(Ac398Method(case, fleet, guidelines, full, case.ac39_8))
    findings = Findings()
    for method in methods:
        findings.add(method.assess())
    return findings
