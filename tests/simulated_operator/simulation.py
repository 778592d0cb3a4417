"""A simulated operator: the workspace that it would keep, and the truth about its fleet.

Nothing in this folder but the tests imports the product, so the two cannot share a mistake.
"""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from tests.simulated_operator.case import CASE_ID, case_text, first_assessed_on
from tests.simulated_operator.design import Design
from tests.simulated_operator.flying import TODAY, date_of, fly
from tests.simulated_operator.history import live_through
from tests.simulated_operator.life import life_for
from tests.simulated_operator.records import draw_lost_months, record_files
from tests.simulated_operator.truth import Figure, true_figures

CONTINUATIONS = 1_000


@dataclass(frozen=True)
class Operator:
    files: dict[str, str]
    """Their text, by their place in a workspace."""
    run_dates: list[date]
    truth: dict[Figure, float]

    def write(self, root: Path) -> None:
        for name, text in self.files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text, "utf-8")


def simulate(design: Design, random: np.random.Generator, continuations: int = CONTINUATIONS) -> Operator:
    # A stream for each stage, so that the same fleet and history can be tried with other records.
    flying, living, recording, writing, continuing = random.spawn(5)
    fleet = fly(design, flying)
    life = life_for(design, fleet)
    past = live_through(design, fleet, life, living)
    lost_months = draw_lost_months(design, recording)
    records = record_files(design, fleet, past, lost_months, recording)
    return Operator(
        {f"inbox/{name}": text for name, text in records.items()}
        | {f"cases/{CASE_ID}.toml": case_text(design, life, lost_months, writing)},
        [date_of(day) for day in sorted({first_assessed_on(design), TODAY})],
        true_figures(design, fleet, life, past, continuations, continuing),
    )
