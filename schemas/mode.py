"""A case's `[[modes]]`: which reports are failures, and how their life is fitted."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from schemas.errors import nearest
from schemas.filter import Filter, Filters
from schemas.toml_file import ANY_CASE, Count, Name, NonNegative, Positive, Table

MATERIAL_SHAPES = {"aluminium": 4.0, "titanium": 3.0, "low-strength steel": 3.0, "high-strength steel": 2.2}


def _as_in_a_filter(given: Any) -> Any:
    try:
        return TypeAdapter(Filter).validate_python({"work": given})["work"]
    except ValueError:
        raise ValueError('give a value of work, such as "shop visit", or a list of them.') from None


Work = Annotated[list[Any], BeforeValidator(_as_in_a_filter)]
"""Values of a maintenance record's `work`."""


class Life(Table):
    fit: Annotated[Literal["auto", "mle", "weibayes", "constant", "fixed"], ANY_CASE] = "auto"
    shape: Positive | None = None
    material: str | None = None
    scale: Positive | None = None
    rate: Positive | None = None
    covariates: list[Name] = Field(default_factory=list)

    @property
    def given_shape(self) -> float | None:
        return MATERIAL_SHAPES[self.material] if self.material else self.shape

    @field_validator("material")
    @classmethod
    def _known_material(cls, given: str) -> str:
        material = given.lower().replace("aluminum", "aluminium").replace(" strength", "-strength")
        if material not in MATERIAL_SHAPES:
            raise ValueError(
                f'"{given}" has no shape. Use {nearest(material, MATERIAL_SHAPES, 4)}, or set shape.'
            )
        return material

    @model_validator(mode="after")
    def _keys_suit_the_fit(self) -> Self:
        if self.shape and self.material:
            raise ValueError("shape and material both set the shape. Keep one.")
        if self.fit == "fixed":
            weibull_keys = [self.given_shape, self.scale]
            if any(weibull_keys) if self.rate else not all(weibull_keys):
                raise ValueError('fit = "fixed" needs either rate, or shape with scale.')
        elif self.scale or self.rate:
            raise ValueError(
                'scale and rate are refitted from the records. Remove them, or set fit = "fixed".'
            )
        if self.fit == "weibayes" and not self.given_shape:
            raise ValueError('fit = "weibayes" needs a shape. Add shape or material.')
        if self.fit == "constant" and self.given_shape:
            raise ValueError('fit = "constant" has no shape. Remove it, or set fit = "weibayes".')
        if self.covariates and self.fit == "fixed":
            raise ValueError("a fixed life cannot have covariates. Remove them, or choose another fit.")
        return self


class Growth(Table):
    to_detectable: NonNegative
    to_critical: Positive


class History(Table):
    """Events from before the records, counted at or above each hazard level."""

    events: Count
    level3: Count | None = None
    level4: Count | None = None
    level5: Count | None = None

    @model_validator(mode="after")
    def _counts_are_nested(self) -> Self:
        counts = [n for n in (self.events, self.level3, self.level4, self.level5) if n is not None]
        if counts != sorted(counts, reverse=True):
            raise ValueError("counts are at or above each level: make events ≥ level3 ≥ level4 ≥ level5.")
        return self


class Mode(Table):
    name: Name
    match: Filters | None = None
    exclude: Filters | None = None
    critical: Annotated[Filter, Field(min_length=1)] | None = None
    life: Life = Field(default_factory=Life)
    growth: Growth | None = None
    after_failure: Annotated[Literal["leaves", "stays", "renewed"], ANY_CASE] = "leaves"
    history: History | None = None
    renewed_by: Work | None = None
    terminated_by: Work | None = None
    modified_by: Work | None = None

    @property
    def work(self) -> dict[str, list[Any]]:
        """The values of work that make each kind of event."""
        named = {"renewed": self.renewed_by, "terminated": self.terminated_by, "modified": self.modified_by}
        return {kind: values for kind, values in named.items() if values}

    @field_validator("exclude")
    @classmethod
    def _leaves_something(cls, given: Filters) -> Filters:
        if not given:
            raise ValueError("an empty filter would exclude every report. Name a column, or remove it.")
        return given
