"""FAA supplemental reports that are filed under a new control number."""

from duckdb import DuckDBPyConnection

# One that does not give its original's number still says that it is a supplemental report, and keeps the
# original's aircraft, date, operator and last four digits.
_INFER_ORIGINALS = """
    UPDATE staged_defects AS report SET supersedes = link.original_id
    FROM (
        SELECT later.report_id, arg_max(original.report_id, (original.submitted, original.report_id)) AS original_id
        FROM staged_defects AS original JOIN staged_defects AS later USING (unit_id, date, operator)
        WHERE later.supersedes IS NULL AND later.description LIKE '%SUPPLEMENTAL REPORT FOR%'
            AND later.submitted > original.submitted AND right(later.report_id, 4) = right(original.report_id, 4)
        GROUP BY later.report_id
    ) AS link
    WHERE report.report_id = link.report_id
"""

# The original takes the later time of submission, so that an older export cannot bring it back.
_WITHDRAW_ORIGINALS = """
    UPDATE staged_defects AS report
    SET withdrawn = true, submitted = greatest(report.submitted, link.submitted),
        reported = greatest(report.submitted, link.submitted)::DATE,
        attributes = json_merge_patch(coalesce(attributes, '{}'), json_object('superseded_by', superseded_by))
    FROM (
        SELECT supersedes, arg_max(report_id, (submitted, report_id)) AS superseded_by, max(submitted) AS submitted
        FROM staged_defects GROUP BY supersedes
    ) AS link
    WHERE report.report_id = link.supersedes
"""


def recoded_by_supplements(connection: DuckDBPyConnection, name: str) -> list[str]:
    """Warns of originals that a case may match while it does not match their replacements."""
    [(count, example)] = connection.execute("""
        SELECT count(*), min(original.report_id)
        FROM staged_defects AS original JOIN staged_defects AS later ON later.supersedes = original.report_id
        WHERE (original.ata, original.part, original.condition)
            IS DISTINCT FROM (later.ata, later.part, later.condition)
    """).fetchall()
    warning = (
        f"{name}: supplemental reports that change their original's ata, part or condition: {count:,} "
        f"(see {example}). Cases match the new coding, not the old."
    )
    return [warning] if count else []


def withdraw_supplemented(connection: DuckDBPyConnection, name: str) -> list[str]:
    """Marks as withdrawn the reports that another in the file supersedes, and gives a note of them."""
    connection.execute(_INFER_ORIGINALS).fetchall()
    [(count,)] = connection.execute(_WITHDRAW_ORIGINALS).fetchall()
    note = (
        f"{name}: reports replaced by supplemental reports with other numbers: {count:,}. They are kept as "
        "withdrawn, with the attribute superseded_by."
    )
    return [note] if count else []
