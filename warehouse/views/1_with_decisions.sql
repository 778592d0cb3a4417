-- A decision or a grade that stands. A report and case have several rows where these came at different times.
CREATE VIEW decisions AS SELECT
    coalesce(report.report_id, made.report_id) AS report_id, -- The report; see `defects`.
    coalesce(known.case_id, made.case_id) AS case_id, -- The case. NULL for a dismissal, or a grade for every case.
    made.mode, -- The mode, as the decision spells it. NULL: the case's only mode, or all of them.
    CASE WHEN made.load_id = decided_in OR decision = 'reviewed' THEN decision END AS decision, -- `include`, `exclude`, `reviewed` or `dismiss`. NULL for a grade alone.
    CASE WHEN made.load_id = graded_in THEN made.hazard_level END AS hazard_level, -- The grade, which takes the place of the report's own.
    made."by" AS by, -- Who decided.
    reason, -- Why.
    made.date, -- When, if it says. It applies to assessments of any date.
    coalesce(NOT report.withdrawn AND seen.wording IS DISTINCT FROM
        (report.description, report.ata, report.mode, report.part, report.condition, report.hazard_level), false
    ) AS report_changed, -- True if the report's narrative, coding or level has changed since. The decision still stands.
    CASE
        WHEN report.report_id IS NULL THEN 'its report is not on file'
        WHEN report.withdrawn AND (NOT withdrawn_as_filed OR (report.attributes->>'superseded_by') IS NOT NULL)
            AND (made.load_id = decided_in AND decision = 'include' OR made.load_id = graded_in)
            THEN 'a supplemental report has replaced its report'
        WHEN made.case_key = '' THEN NULL
        WHEN modes IS NULL THEN 'it names no known case'
        WHEN made.load_id IS DISTINCT FROM decided_in THEN NULL
        WHEN mode_key = '' AND decision = 'include' AND len(modes) > 1 THEN 'its case has several modes, and it names none'
        WHEN mode_key <> '' AND NOT list_contains(modes, mode_key) THEN 'it names no mode of its case'
    END AS waiting_for, -- Why it counts for nothing yet. NULL if it counts.
    made.load_id
FROM (
    SELECT *, max(load_id) FILTER (decision <> 'reviewed') OVER same AS decided_in,
        max(load_id) FILTER (hazard_level IS NOT NULL) OVER same AS graded_in,
        max(load_id) OVER same AS latest_in, max(first_in) OVER same AS seen_in
    FROM (
        SELECT *, max(load_id) FILTER (withdrawn) OVER (PARTITION BY report_key, case_key) AS withdrawn_in,
            -- A row that is merely sent again is no new look at the report.
            min(load_id) OVER (
                PARTITION BY report_key, case_key, mode_key, decision, hazard_level, "by", reason, date, attributes
            ) AS first_in
        FROM store.decisions WHERE load_id IN (SELECT load_id FROM store.loads WHERE status = 'loaded')
    ) WHERE load_id > coalesce(withdrawn_in, 0)
    WINDOW same AS (PARTITION BY report_key, case_key)
) AS made
LEFT JOIN (FROM store.defects WHERE is_current) AS report USING (report_key)
LEFT JOIN (
    SELECT case_key, min(case_id) AS case_id, list(mode_key) AS modes FROM store.case_modes GROUP BY case_key
) AS known USING (case_key)
LEFT JOIN (
    -- The version at the time of the decision or of its workbook, or the first to come after it.
    SELECT report_key, decided.load_id AS seen_in, arg_max(
        (description, ata, mode, part, condition, hazard_level),
        CASE WHEN version.load_id <= decided.load_id AND coalesce(date_trunc('second', loaded_at) <= listed_at, true)
            THEN version.load_id ELSE -version.load_id END
    ) AS wording
    FROM (
        SELECT report_key, load_id, min(try_cast(left(attributes->>'listed_at', 19) AS TIMESTAMP)) AS listed_at
        FROM store.decisions GROUP BY report_key, load_id
    ) AS decided
    JOIN store.defects AS version USING (report_key)
    JOIN store.loads AS brought ON brought.load_id = version.load_id AND status = 'loaded'
    GROUP BY report_key, decided.load_id
) AS seen USING (report_key, seen_in)
WHERE made.load_id = decided_in OR made.load_id = graded_in OR made.load_id = latest_in
ORDER BY made.load_id, made.line;

-- A load from a named source: a query, files of a pattern, or a file given with `--snapshot`.
CREATE VIEW source_loads AS SELECT
    load_id, -- The load; see `loads`.
    source, -- The source's name.
    is_snapshot, -- True if the load is all of the source.
    withdrawn, -- Records that it withdrew, since it lacks them.
    held, -- Records that it lacks, and did not withdraw until confirmed.
    held > 0 AND status = 'loaded'
        AND load_id = max(load_id) FILTER (status = 'loaded' AND is_snapshot) OVER (PARTITION BY source)
        AS awaits_confirming -- True while it is held, and no later snapshot has come.
FROM store.source_loads JOIN store.loads USING (load_id)
ORDER BY load_id;
