"""Reading records as operators keep them.

A file is opened by its content into sheets (`formats`). A sheet's header says what it holds (`header`). Its rows
come in blocks of text, which are read into values (`values`), checked against the schemas (`screening`) and
left in DuckDB (`staging`).
"""

from typing import TYPE_CHECKING, Any

from tasks.ingest.readers.numbers import parse_number
from tasks.ingest.readers.tally import StagedFile
from tasks.ingest.readers.text_table import TextTable, read_text_table

if TYPE_CHECKING:
    from tasks.ingest.readers.staging import stage_file

__all__ = ["StagedFile", "TextTable", "parse_number", "read_text_table", "stage_file"]


def __getattr__(name: str) -> Any:
    # Importing pandera takes a second, which `fit` need not wait for.
    if name == "stage_file":
        from tasks.ingest.readers.staging import stage_file

        return stage_file
    raise AttributeError(name)
