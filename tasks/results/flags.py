"""A flag opens once when a value crosses its guideline, then escalates, eases and clears."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fleetrisk.risk import LEVELS
from tasks.assess.results import Figure
from warehouse.flags import Flag

_GONE = "The case no longer has this figure."


@dataclass(frozen=True)
class FlagMove:
    """A flag as it now stands. `change` is None if only its value moved."""

    flag: Flag
    change: str | None
    figure: Figure | None
    note: str | None = None


def move_flags(case_id: str, open_flags: Sequence[Flag], figures: Sequence[Figure]) -> list[FlagMove]:
    """What the figures in force do to a case's flags. A new flag has no id yet."""
    unflagged = {(figure.mode, figure.plan, figure.metric): figure for figure in figures}
    moves = [_move(flag, unflagged.pop((flag.mode, flag.plan, flag.metric), None)) for flag in open_flags]
    for figure in unflagged.values():
        if figure.level and figure.level != LEVELS[0]:
            flag = Flag(
                None,
                case_id,
                figure.mode,
                figure.plan,
                figure.metric,
                figure.level,
                figure.value,
                figure.guideline,
            )
            moves.append(FlagMove(flag, "opened", figure))
    return moves


def _move(flag: Flag, figure: Figure | None) -> FlagMove:
    if figure is None or (figure.level is None and figure.value is not None):
        return FlagMove(
            flag, "cleared", None, _GONE if figure is None else "The case no longer has this guideline."
        )
    if figure.level is None:
        # Not assessed is not the same as safe.
        return FlagMove(flag, None, figure)
    if figure.level == LEVELS[0]:
        return FlagMove(flag, "cleared", figure)
    rise = LEVELS.index(figure.level) - LEVELS.index(flag.level)
    moved = replace(
        flag,
        level=figure.level,
        value=figure.value,
        guideline=figure.guideline,
        acknowledged=flag.acknowledged and rise <= 0,
    )
    return FlagMove(moved, "escalated" if rise > 0 else "eased" if rise < 0 else None, figure)
