from dataclasses import dataclass

import duckdb
import pytest

from schemas.errors import InputError
from schemas.settings import Settings
from tasks.ingest.readers import StagedFile, stage_file


@dataclass
class Read:
    connection: duckdb.DuckDBPyConnection
    file: StagedFile

    def rows(self, columns, kind=None):
        """Tuples, or bare values for one column; dates come as ISO text."""
        rows = self.connection.execute(
            f"SELECT {columns} FROM staged_{kind or self.file.kinds[0]}"
        ).fetchall()
        rows = [tuple(str(v) if hasattr(v, "isoformat") else v for v in row) for row in rows]
        return rows if "," in columns else [row[0] for row in rows]

    def problems(self, columns="line, field"):
        return sorted(self.rows(columns, "problems"))

    @property
    def notes(self):
        return "\n".join(self.file.notes)

    @property
    def warnings(self):
        return "\n".join(self.file.warnings)


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Stages text, bytes or a path, and checks that every row is accounted for."""
    connection = duckdb.connect()
    scratch = tmp_path_factory.mktemp("records") / "records.csv"

    def stage(content, **settings):
        if isinstance(content, str | bytes):
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)
            content = scratch
        file = stage_file(connection, content, Settings(**settings))
        assert file.rows_read == file.rows_accepted + file.rows_quarantined + file.rows_passed_over
        result = Read(connection, file)
        assert file.rows_accepted == sum(len(result.rows("line", kind)) for kind in file.kinds)
        assert bool(file.rows_quarantined) == bool(result.problems("line"))
        assert not file.rows_passed_over or "passed over" in result.notes
        return result

    return stage


@pytest.fixture(scope="session")
def refusal(read):
    def message(content, **settings):
        with pytest.raises(InputError) as caught:
            read(content, **settings)
        return str(caught.value)

    return message
