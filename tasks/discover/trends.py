"""The test for a rising rate, on groups of codes and on topics alike."""

from collections.abc import Sequence
from dataclasses import dataclass

from fleetrisk.risk.rising import rising_rates
from warehouse.uncovered import ReportGroup, TopicOnModel


@dataclass(frozen=True)
class Trend:
    """The defaults are those of a group that could not be tested."""

    expected: float | None = None
    p_value: float | None = None
    p_adjusted: float | None = None
    rising: bool = False


def trends_of(groups: Sequence[ReportGroup | TopicOnModel]) -> list[Trend]:
    shares = {place: group.recent_share for place, group in enumerate(groups) if group.recent_share}
    tested = [groups[place] for place in shares]
    rises = rising_rates(
        [each.recent for each in tested], [each.earlier for each in tested], [*shares.values()]
    )
    trends = [Trend()] * len(groups)
    for number, (place, share) in enumerate(shares.items()):
        trends[place] = Trend(
            expected=groups[place].earlier * share / (1 - share),
            p_value=float(rises.p_value[number]),
            p_adjusted=float(rises.p_adjusted[number]),
            rising=bool(rises.rising[number]),
        )
    return trends
