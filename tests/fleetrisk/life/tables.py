"""Life tables for tests, and the likelihood written the plain way, to check the solver against."""

import csv
from dataclasses import dataclass, field, replace

import numpy as np
from hypothesis import strategies as st

from fleetrisk.life import fit


@dataclass(frozen=True)
class Table:
    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray
    count: np.ndarray
    covariates: dict = field(default_factory=dict)

    def fit(self, shape=None):
        return fit(self.lower, self.upper, self.entry, self.count, shape, covariates=self.covariates)

    def plain(self):
        return replace(self, covariates={})

    def rows(self, index):
        columns = (column[index] for column in (self.lower, self.upper, self.entry, self.count))
        return Table(*columns, {name: values[index] for name, values in self.covariates.items()})

    def loglik(self, shape, log_scale, coefficients=()):
        log_ratio = sum(c * x for c, x in zip(coefficients, self.covariates.values(), strict=True))
        lower = np.maximum(self.lower, self.entry)
        with np.errstate(all="ignore"):
            at_entry, at_lower, at_upper = (
                np.exp(shape * (np.log(age) - log_scale) + log_ratio)
                for age in (self.entry, lower, self.upper)
            )
            log_hazard = np.log(shape / lower) + shape * (np.log(lower) - log_scale) + log_ratio
            ending = np.where(lower == self.upper, log_hazard, np.log(-np.expm1(at_lower - at_upper)))
            return float(self.count @ (ending - at_lower + at_entry))


def from_rows(rows):
    """Rows of (lower, upper, entry, count); None is a survivor's upper."""
    return Table(*np.array([[np.inf if cell is None else cell for cell in row] for row in rows], float).T)


def from_csv(path):
    rows = list(csv.DictReader(path.read_text().splitlines()))
    columns = {name: np.array([float(row[name] or "inf") for row in rows]) for name in rows[0]}
    return Table(*(columns.pop(name) for name in ("lower", "upper", "entry", "count")), columns)


def simulated(
    seed, shape=2.0, scale=1000.0, units=60, late=False, inspected=False, covariates=0, failing=0.5
):
    """About `failing` of the units fail. Ages are drawn as hazards, so that holds at any shape."""
    random = np.random.default_rng(seed)
    x = {f"x{number}": random.normal(size=units) for number in range(covariates)}
    exits = random.uniform(0.2, 1.8, units) * -np.log1p(-failing)
    entries = exits * random.uniform(size=units) * (random.uniform(size=units) < 0.7) * late
    lives = entries + random.exponential(size=units) * np.exp(-0.5 * sum(x.values()))
    lower, upper = np.minimum(lives, exits), np.where(lives < exits, lives, np.inf)
    if inspected:
        vague = (lives < exits) & (random.uniform(size=units) < 0.7)
        lower = np.where(vague, lower * random.choice([0, 0.5, 0.9], units), lower)
        upper = np.where(vague, upper * 1.3, upper)
    ages = (scale * hazards ** (1 / shape) for hazards in (lower, upper, entries))
    return Table(*ages, random.integers(1, 4, units).astype(float), x)


tables = st.builds(
    simulated,
    seed=st.integers(0, 10_000),
    shape=st.sampled_from([0.1, 0.5, 1, 2, 4, 20, 100]),
    late=st.booleans(),
    inspected=st.booleans(),
    covariates=st.integers(0, 2),
)
