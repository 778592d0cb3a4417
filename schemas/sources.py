"""The `[[sources]]` of `fleetrisk.toml`."""

import re
from fnmatch import fnmatchcase
from pathlib import PurePath
from typing import Annotated, Any, Self

from pydantic import AfterValidator, StrictBool, field_validator, model_validator

from schemas.toml_file import Name, Positive, Table

_NAME = re.compile(r"\w[\w .-]{0,59}")
_QUOTED_OR_REMARK = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_WRITING = re.compile(
    r"\b(insert\s+into|update\s+\S+\s+set|delete\s+from|merge\s+into|into)\b", re.IGNORECASE
)


def source_name(given: str) -> str:
    """Case does not matter in it."""
    if not _NAME.fullmatch(name := given.strip()):
        raise ValueError(
            "a source's name is up to 60 letters, digits, spaces, dots and hyphens, such as defects."
        )
    return name.lower()


class Source(Table):
    name: Annotated[str, AfterValidator(source_name)]
    snapshot: StrictBool = False
    files: Name | None = None
    query: Name | None = None
    url_env: str | None = None
    timeout_seconds: Positive = 600

    @property
    def file_name(self) -> str:
        """What a query's rows are archived as."""
        return f"{self.name}.source.parquet"

    def claims(self, path: PurePath) -> bool:
        """`path` is from the inbox. What a query read may be back there, after a recovery."""
        if self.files is None:
            return path.name == self.file_name
        return any(fnmatchcase(each.lower(), self.files.lower()) for each in (path.as_posix(), path.name))

    @field_validator("url_env", mode="before")
    @classmethod
    def _is_a_variable(cls, given: Any) -> Any:
        # It may be the URL itself, which no message may quote.
        if not (isinstance(given, str) and re.fullmatch(r"[A-Za-z_]\w*", given, re.ASCII)):
            raise ValueError('must name the environment variable that holds the URL, such as "MRO_URL".')
        return given

    @field_validator("query")
    @classmethod
    def _is_one_select(cls, given: str) -> str:
        bare = _QUOTED_OR_REMARK.sub(" _ ", given)
        words = re.sub(r"^[\s(_]+|[\s;_]+$", "", bare)
        if ";" in words or _WRITING.search(words) or not re.match(r"(select|with)\b", words, re.IGNORECASE):
            raise ValueError("must be one SELECT, since a source is only read.")
        return given.rstrip("; \t\r\n")

    @model_validator(mode="after")
    def _is_files_or_a_query(self) -> Self:
        if bool(self.files) == bool(self.query) or bool(self.query) != bool(self.url_env):
            raise ValueError("give either files, or query with url_env.")
        return self
