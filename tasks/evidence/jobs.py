"""A case with its facts, ready to be assessed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from schemas.errors import InputError
from tasks.evidence.facts import CaseFacts, gather_facts
from tasks.evidence.records import Records
from tasks.workspace.case_files import CaseSource
from tasks.workspace.run import Run


@dataclass(frozen=True)
class CaseJob:
    """All that an assessment needs: no file and no connection."""

    source: CaseSource
    as_of: date
    facts: CaseFacts | None


def prepare(source: CaseSource, records: Records) -> CaseJob:
    facts = None
    if source.case:
        try:
            facts = gather_facts(source.case_id, source.case, records)
        except InputError as error:
            source = source.failing(error.in_file(source.file))
    return CaseJob(source, records.as_of, facts)


def gather_jobs(run: Run, sources: Sequence[CaseSource]) -> list[CaseJob]:
    records = Records(run.connection, run.as_of)
    return [prepare(source, records) for source in sources]
