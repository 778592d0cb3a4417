"""The cases and records as an earlier run knew them."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from tasks.ages.upkeep import update_ages
from tasks.assess.case_schema import parse_case
from tasks.workspace.case_files import CaseSource, case_file, digest_of
from tasks.workspace.paths import Workspace
from warehouse.history import (
    Assessment,
    copy_records,
)
from warehouse.published import open_published
from warehouse.sql import scalar
from warehouse.writer import connect


@contextmanager
def rebuilt(workspace: Workspace, loads: Collection[int]) -> Iterator[DuckDBPyConnection]:
    """A scratch warehouse with only these loads. It is made from the published copy, and needs no lock."""
    # That of an earlier release is read through its upgraded copy.
    with open_published(workspace.published) as known:
        published = Path(
            scalar(known, "SELECT path FROM duckdb_databases() WHERE database_name = current_database()")
        )
    with TemporaryDirectory(prefix="fleetrisk-") as folder, connect(Path(folder) / "past.duckdb") as scratch:
        copy_records(scratch, published, loads)
        update_ages(scratch)
        yield scratch


def stored_source(assessment: Assessment, texts: Mapping[str, str]) -> CaseSource:
    """The case as it stood. `texts` holds files by their digests."""
    case_id = assessment.case_id
    if assessment.case_sha256 is None:
        return CaseSource(case_id, None, error=assessment.error or "The case's text is not on file.")
    digests = dict(zip(assessment.model_names, assessment.model_sha256s, strict=True))
    text = None
    try:
        text = _text(texts, assessment.case_sha256, case_file(case_id))
        models = {name: _text(texts, digest, f"cases/{name}") for name, digest in digests.items()}
        case = parse_case(case_id, text)
    except InputError as error:
        return CaseSource(case_id, text, error=str(error))
    if set(case.model_files) - set(models):
        return CaseSource(case_id, text, error=assessment.error or "The case's model is not on file.")
    return CaseSource(case_id, text, case, models)


def _text(texts: Mapping[str, str], digest: str, file: str) -> str:
    if digest not in texts or digest_of(texts[digest]) != digest:
        raise InputError(f"The stored text of {file} is missing or has been altered.")
    return texts[digest]
