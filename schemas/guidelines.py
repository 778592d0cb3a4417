"""A case's `[guidelines]`: overrides of the published numbers. The metrics supply its keys."""

from itertools import pairwise
from typing import ClassVar, Self

from pydantic import model_validator

from schemas.toml_file import Table


class GuidelineOverrides(Table):
    rising: ClassVar[list[list[str]]] = []
    """For each metric, its keys from the lowest number to the highest."""

    @property
    def given(self) -> dict[str, float]:
        return {key: value for key, value in self if value is not None}

    @model_validator(mode="after")
    def _levels_rise(self) -> Self:
        given = self.given
        for keys in self.rising:
            for milder, graver in pairwise(key for key in keys if key in given):
                if given[milder] > given[graver]:
                    raise ValueError(
                        f"{milder} is above {graver}, the graver level. Lower it, or raise that."
                    )
        return self
