"""Records whose fields hold one value for all units, or one for each along a last axis.

Where the future is not known, as with shop visits, a field has a first axis too: one row for each likely history.
"""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any, Self

import numpy as np


class ByUnit:
    """For a frozen dataclass."""

    def take(self, units: Any) -> Self:
        return self._with({name: values[..., units] for name, values in self._arrays(1)})

    def in_history(self, number: int) -> Self:
        return self._with({name: values[number] for name, values in self._arrays(2)})

    @property
    def histories(self) -> int:
        return max((len(values) for _, values in self._arrays(2)), default=1)

    def _arrays(self: Any, least_axes: int) -> Iterable[tuple[str, Any]]:
        pairs = ((each.name, getattr(self, each.name)) for each in fields(self))
        return [
            (name, values)
            for name, values in pairs
            if isinstance(values, np.ndarray) and values.ndim >= least_axes
        ]

    def _with(self: Any, changes: dict[str, Any]) -> Any:
        return replace(self, **changes) if changes else self
