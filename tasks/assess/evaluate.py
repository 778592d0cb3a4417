"""One evaluation of a case on its facts: refit each mode, then apply each of the case's methods."""

from collections.abc import Mapping
from datetime import date

from fleetrisk.risk import worst
from schemas.case import Case, GateLink
from tasks.assess.fleet import assess_fleet
from tasks.assess.life.coefficients import hazard_coefficients
from tasks.assess.life.refit import ModeFit, refit
from tasks.assess.results import Figure, Findings
from tasks.evidence.model import ModeEvidence


def evaluate(
    case: Case, models: Mapping[str, str], as_of: date, evidence: list[ModeEvidence], *, full: bool
) -> tuple[Findings, list[ModeFit]]:
    """Without `full`: point figures only, quickly."""
    findings, fits = Findings(), []
    for mode, own in zip(case.modes, evidence, strict=True):
        fit, found = refit(
            mode,
            own,
            intervals=full,
            horizon_months=case.ac39_8.horizon_months if case.ac39_8 and not case.taram else None,
            overhaul_every=case.fleet.overhaul_every if case.fleet else None,
        )
        fits.append(fit)
        findings.warnings += [*own.warnings, *(each.message for each in own.caveats)]
        findings.add(found)
        if full and not case.ac39_8:
            findings.add(hazard_coefficients(mode, own)[1])
    modes = list(zip(evidence, fits, strict=True))

    # Most cases have no tree, and need not wait for the solvers to be imported.
    def probability_of(link: GateLink) -> float:
        from tasks.assess.system.assessment import gate_probability

        return gate_probability(link, case, models, modes, findings.warnings.extend)

    if case.taram or case.ac39_8:
        findings.add(assess_fleet(case, as_of, modes, gate_probability=probability_of, full=full))
    if case.system:
        from tasks.assess.system.assessment import assess_system

        findings.add(assess_system(case, models, modes, full=full))
    return findings, fits


def in_force(case: Case, findings: Findings) -> list[Figure]:
    """The figures that raise flags: the uncorrected ones, and those of adopted plans."""
    plans = {None, *(plan.name for plan in case.plans if plan.adopted)}
    return [figure for figure in findings.figures if figure.plan in plans]


def level_of(case: Case, findings: Findings) -> str:
    return worst(figure.level for figure in in_force(case, findings))
