"""A case file to start from, for a group of reports. It says what failed, and nothing of what follows."""

from collections.abc import Sequence

from fleetrisk.toml_values import toml_value
from warehouse.sql import Row

_TEXT = """\
# The case is an error until you give the numbers that are left out: reports cannot supply them.
title = {title}

[fleet]
where = {where}
clock = "cycles"  # or "hours"
records_from = {records_from}  # this model's first report on file; earlier failures would not be seen
# retire_at =  # the age at which a unit leaves service

[usage]  # only where the records do not show how the units fly
# cycles_per_month =
# hours_per_cycle =

[[modes]]
name = {name}
match = {match}{remark}
# life = {{ shape = }}  # or a material, or fit = "constant"; without it the shape is fitted
# after_failure = "stays"  # if a repaired unit can fail again

[taram]
# non_detection =  # the probability that a defect is not found in time
# severity =  # the sum over outcomes of probability × injury ratio
"""


def starter_case(issue: Row) -> str:
    match = _given(issue, "ata", "condition") or _given(issue, "mode") or _given(issue, "part")
    name = " ".join(f"ATA {text}" if key == "ata" else text.lower() for key, text in match.items())
    return _starter(issue, name or "uncoded reports", match or {"report_id": "*"})


def starter_for_topic(fleet: Row, label: str, phrases: Sequence[str], found: int, reports: int) -> str:
    """`fleet` gives `model` and `records_from`. The `phrases` are in `found` of the topic's reports."""
    remark = f"  # in {found} of the topic's {reports} reports; see similar_reports for more"
    return _starter(fleet, label, {"description": [f"*{phrase}*" for phrase in phrases]}, remark)


def _starter(issue: Row, name: str, match: Row, remark: str = "") -> str:
    return _TEXT.format(
        title=toml_value(f"{issue['model']}: {name}" if issue["model"] else name),
        where=toml_value(_given(issue, "model")),
        records_from=issue["records_from"],
        name=toml_value(name),
        match=toml_value(match),
        remark=remark,
    )


def _given(issue: Row, *keys: str) -> dict[str, str]:
    return {key: issue[key] for key in keys if issue[key]}
