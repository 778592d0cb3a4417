"""FAA supplemental reports that are filed under a new number and do not give their original's."""

from duckdb import DuckDBPyConnection

# Such a report says that it is one, and keeps its original's aircraft, date, operator and last four digits.
_LINKS = """
    SELECT original.report_id, arg_max(later.report_id, later.submitted) AS superseded_by,
        max(later.submitted) AS submitted
    FROM staged_defects AS original JOIN staged_defects AS later USING (unit_id, date, operator)
    WHERE later.description LIKE '%SUPPLEMENTAL REPORT FOR%' AND later.submitted > original.submitted
        AND right(later.report_id, 4) = right(original.report_id, 4)
    GROUP BY original.report_id
"""


def withdraw_supplemented(connection: DuckDBPyConnection, name: str) -> list[str]:
    """Marks their originals withdrawn, and gives a note. The link is inferred, so both stay, under their own numbers.

    The original takes the later time of submission, so that an older export cannot bring it back.
    """
    [(count,)] = connection.execute(f"""
        UPDATE staged_defects AS report
        SET withdrawn = true, submitted = link.submitted,
            attributes = json_merge_patch(coalesce(attributes, '{{}}'), json_object('superseded_by', superseded_by))
        FROM ({_LINKS}) AS link WHERE report.report_id = link.report_id
    """).fetchall()
    note = (
        f"{name}: {count:,} reports are replaced by supplemental reports with other numbers. They are kept as "
        "withdrawn, with the attribute superseded_by."
    )
    return [note] if count else []
