"""A case's whole assessment. One that fails is `error`, and never stops the others."""

import logging
from dataclasses import dataclass, field, replace
from datetime import date
from math import isnan

from schemas.errors import InputError
from tasks.assessment import sensitivity
from tasks.assessment.evaluate import evaluate, level_of
from tasks.assessment.look_ahead import look_ahead
from tasks.assessment.results import Findings
from tasks.cases import CaseSource
from tasks.evidence.facts import CaseFacts, gather_facts
from tasks.evidence.mode_evidence import evidence_of
from tasks.evidence.records import Records

log = logging.getLogger("fleetrisk")

ERROR = "error"


@dataclass(frozen=True)
class CaseJob:
    """All that an assessment needs: no file and no connection."""

    source: CaseSource
    as_of: date
    facts: CaseFacts | None


@dataclass(frozen=True)
class CaseResult:
    source: CaseSource
    level: str
    findings: Findings
    reports: frozenset[tuple[str, str]] = field(default_factory=frozenset)
    """The mode and id of each report that counts."""
    error: str | None = None


def prepare(source: CaseSource, records: Records) -> CaseJob:
    facts = None
    if source.case:
        try:
            facts = gather_facts(source.case_id, source.case, records)
        except InputError as error:
            source = replace(source, error=_placed(source, error))
    return CaseJob(source, records.as_of, facts)


def assess(job: CaseJob) -> CaseResult:
    try:
        return failed(job.source, job.source.error) if job.source.error else _assess(job)
    except InputError as error:
        return failed(job.source, _placed(job.source, error))
    except Exception as error:
        log.debug("%s failed", job.source.file, exc_info=True)
        fault = (
            f"fleetrisk failed on this case ({error!r}). Check it for extreme values, and report the fault."
        )
        return failed(job.source, f"{job.source.file}: {fault}")


def failed(source: CaseSource, error: str) -> CaseResult:
    return CaseResult(source, ERROR, Findings(warnings=[error]), error=error)


def _assess(job: CaseJob) -> CaseResult:
    case, models, facts = job.source.case, job.source.models, job.facts
    assert case
    evidence = evidence_of(case, facts)
    findings, fits = evaluate(case, models, job.as_of, evidence, full=True)
    for figure in findings.figures:
        if figure.value is not None and isnan(figure.value):
            raise InputError(f"{figure.metric} has no value at these inputs. Check the life and the ages.")
    if facts:
        findings.add(sensitivity.to_inspection_credit(case, models, facts, findings))
        findings.add(sensitivity.to_shape(case, models, facts, evidence, fits, findings))
        findings.warnings = list(dict.fromkeys([*facts.warnings, *findings.warnings]))
    findings.look_ahead.append(look_ahead(case, models, facts, evidence, fits, findings))
    reports = frozenset((own.mode, report_id) for own in evidence for report_id in own.report_ids)
    return CaseResult(job.source, level_of(case, findings), findings, reports)


def _placed(source: CaseSource, error: InputError) -> str:
    return f"{source.file}, {error}"
