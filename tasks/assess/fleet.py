"""The fleet risk of a case by TARAM, AC 39-8 or both: as it is, and under each plan."""

from collections.abc import Callable, Sequence
from datetime import date

from fleetrisk.risk.fleet import UNCORRECTED
from fleetrisk.risk.metric import METRICS, metric_named
from schemas.case import Case, GateLink
from schemas.errors import InputError, Place
from schemas.plan import MIN_INTERVAL
from tasks.assess.advice import advise, over_guideline
from tasks.assess.lacks import NO_FLIGHT_LENGTH, no_rate
from tasks.assess.life.coefficients import hazard_coefficients
from tasks.assess.life.refit import ModeFit
from tasks.assess.methods import METHODS
from tasks.assess.plans.solving import solve_plans
from tasks.assess.plans.verdicts import assess_plans
from tasks.assess.projection import FleetMode
from tasks.assess.results import Findings
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.model import ModeEvidence

MAX_MODES = 100
MAX_PLANS = 200
"""Each counts once for each mode that it acts on."""

NOT_ASSESSED = caveat_kind(
    "not_assessed",
    may_understate=True,
    meaning="Some metrics have no value, since the records give no rate of flying or no flight length",
    sentence="{metrics}: {note} The case's level may be too low without them.",
    noun="metric",
)
GUIDELINE_LOOSENED = caveat_kind(
    "guideline_loosened",
    may_understate=True,
    meaning="The case replaces a published guideline with a looser one",
    sentence="guidelines.{key} = {value:g} is looser than the published {published:g}.",
    noun="key",
)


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
    fleet = [FleetMode.of(case, number, *mode) for number, mode in enumerate(modes)]
    methods = [METHODS[key](case, fleet, gate_probability, full) for key in case.methods]

    findings = Findings()
    for mode in fleet if full or case.hazard_levels else ():
        findings.add(hazard_coefficients(mode.mode, mode.number, mode.evidence, case.hazard_levels))
    for method in methods:
        findings.add(method.assess())
    findings.add(assess_plans(case, as_of, methods))
    for name in dict.fromkeys(figure.metric for figure in findings.figures):
        findings.guidelines |= metric_named(name).limits(case.guidelines.given)
    if full:
        findings.caveats += _unassessed(case, findings) + _loosened(findings.guidelines)
        findings.unit_risk += [methods[0].unit_risk(mode) for mode in fleet]
        findings.forecasts += [
            methods[0].forecast(mode, None, UNCORRECTED) for mode in fleet if mode.has_rate
        ]
        over = {figure.mode for figure in over_guideline(findings)}
        findings.solved_plans += solve_plans(case, as_of, methods, over)
        findings.advice += advise(case, as_of, methods, findings)
    return findings


def _check_limits(case: Case) -> None:
    assert case.fleet
    if len(case.modes) > MAX_MODES:
        raise InputError.at_key(
            "modes", f"there are {len(case.modes)}, and a case may have {MAX_MODES}. Split it."
        )
    if (plans := sum(len(plan.modes or case.modes) for plan in case.plans)) > MAX_PLANS:
        raise InputError.at_key(
            "plans",
            f"there are {plans}, counting each once for each of its modes, and a case may have "
            f"{MAX_PLANS}. Remove some.",
        )
    if (case.fleet.overhaul_every or MIN_INTERVAL) < MIN_INTERVAL:
        raise InputError.at_key(
            "fleet.overhaul_every", f"must be at least {MIN_INTERVAL}. Give it in {case.fleet.clock}."
        )


def _unassessed(case: Case, findings: Findings) -> list[Caveat]:
    """Tells what the records lack, and refuses to call a case acceptable for want of a judged figure."""
    assert case.fleet
    caveats = []
    for lack in (NO_FLIGHT_LENGTH, no_rate(case.fleet)):
        metrics = dict.fromkeys(
            figure.metric for figure in findings.figures if figure.lack == lack and figure.plan is None
        )
        if not metrics:
            continue
        if lack is NO_FLIGHT_LENGTH and not over_guideline(findings):
            raise InputError(
                f"{lack.key} is missing, so the case cannot be called acceptable. {', '.join(metrics)}: {lack.note}",
                Place(key=lack.key),
            )
        caveats += NOT_ASSESSED.about(metrics, metrics=", ".join(metrics), note=lack.note)
    return caveats


def _loosened(used: dict[str, float]) -> list[Caveat]:
    return [
        GUIDELINE_LOOSENED(subjects=[each.key], key=each.key, value=used[each.key], published=each.published)
        for metric in METRICS.values()
        for each in metric.guidelines
        if each.key in used and metric.is_past(used[each.key], each.published)
    ]
