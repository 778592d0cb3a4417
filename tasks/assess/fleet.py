"""The fleet risk of a case by TARAM, AC 39-8 or both: as it is, and under each plan."""

from collections.abc import Callable, Sequence
from datetime import date

from fleetrisk.risk import Guidelines
from fleetrisk.risk.fleet import UNCORRECTED
from fleetrisk.risk.guidelines import STEPS
from schemas.case import Case, GateLink
from schemas.errors import InputError
from schemas.plan import MIN_INTERVAL
from tasks.assess.advice import advise, over_guideline
from tasks.assess.life.refit import ModeFit
from tasks.assess.methods.ac39_8 import Ac398Method
from tasks.assess.methods.method import NO_FLIGHT_LENGTH, Method, no_rate
from tasks.assess.methods.taram import TaramMethod, consequence_of
from tasks.assess.plans.solving import solve_plans
from tasks.assess.plans.verdicts import assess_plans
from tasks.assess.projection import FleetMode
from tasks.assess.results import Findings
from tasks.evidence.model import ModeEvidence

MAX_MODES = 100
MAX_PLANS = 200
"""Each counts once for each mode that it acts on."""


def assess_fleet(
    case: Case,
    as_of: date,
    modes: Sequence[tuple[ModeEvidence, ModeFit]],
    *,
    gate_probability: Callable[[GateLink], float],
    full: bool = True,
) -> Findings:
    """`modes` is in the order of the case's. Without `full`: point figures and the plans' verdicts only."""
    _check_limits(case)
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
    findings.add(assess_plans(case, as_of, methods))
    findings.guidelines = {
        key: getattr(guidelines, key) for figure in findings.figures for key in STEPS.get(figure.metric, ())
    }
    if full:
        findings.warnings += _unassessed(case, findings) + _loosened(findings.guidelines)
        findings.unit_risk += [methods[0].unit_risk(mode) for mode in fleet]
        findings.forecasts += [
            methods[0].forecast(mode, None, UNCORRECTED) for mode in fleet if mode.has_rate
        ]
        over = {figure.mode for figure in over_guideline(findings)}
        findings.solved_plans += solve_plans(case, as_of, methods, over)
        findings.advice += advise(case, as_of, findings)
    return findings


def _check_limits(case: Case) -> None:
    assert case.fleet
    if len(case.modes) > MAX_MODES:
        raise InputError(f"modes: there are {len(case.modes)}, and a case may have {MAX_MODES}. Split it.")
    if (plans := sum(len(plan.modes or case.modes) for plan in case.plans)) > MAX_PLANS:
        raise InputError(
            f"plans: there are {plans}, counting each once for each of its modes, and a case may have "
            f"{MAX_PLANS}. Remove some."
        )
    if (case.fleet.overhaul_every or MIN_INTERVAL) < MIN_INTERVAL:
        raise InputError(
            f"fleet.overhaul_every: must be at least {MIN_INTERVAL}. Give it in {case.fleet.clock}."
        )


def _unassessed(case: Case, findings: Findings) -> list[str]:
    """Warns of what the records lack, and refuses to call a case acceptable for want of a judged figure."""
    warnings = []
    for lack in (NO_FLIGHT_LENGTH, no_rate(case)):
        missing = [figure for figure in findings.figures if figure.value is None and figure.note == lack.note]
        metrics = dict.fromkeys(figure.metric for figure in missing if figure.plan is None)
        if not metrics:
            continue
        text = f"{', '.join(metrics)}: {lack.note}"
        if lack is NO_FLIGHT_LENGTH and not over_guideline(findings):
            raise InputError(
                f"usage.hours_per_cycle is missing, so the case cannot be called acceptable. {text}"
            )
        warnings.append(f"{text} The case's level may be too low without them.")
    return warnings


def _loosened(used: dict[str, float]) -> list[str]:
    published = Guidelines()
    return [
        f"guidelines.{key} = {value:g} is looser than the published {getattr(published, key):g}."
        for key, value in used.items()
        if value > getattr(published, key)
    ]
