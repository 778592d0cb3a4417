-- One cause's part in the change of a judged, uncorrected metric since the case's previous good assessment.
-- The causes are applied one after another, in the order of `step`, so the parts add up to the whole.
CREATE VIEW risk_changes AS SELECT
    changes.run_id,
    runs.as_of,
    case_id,
    previous_run_id, -- The run that it is compared with.
    previous.as_of AS previous_as_of, -- The date that the previous run assessed.
    mode,
    metric,
    step, -- The order in which the causes were applied, from 1.
    changes.cause, -- `flying`, `gap in reports`, `late reports`, `fleet`, `inspections and actions`, `new report`, `corrected report`, `withdrawn report`, `decision`, `case edit` or `release`.
    description, -- What changed, in a few words.
    report_ids, -- The reports behind this part; see `defects`.
    case_keys, -- The edited keys behind this part, such as `taram.severity`.
    value_before, -- The figure before this cause. NULL if it had no value.
    value_after, -- The figure after it.
    coalesce(value_after, 0) - coalesce(value_before, 0) AS change -- The part itself. A figure with no value counts as 0.
FROM store.risk_changes AS changes
JOIN store.runs AS runs ON runs.run_id = changes.run_id
JOIN store.runs AS previous ON previous.run_id = changes.previous_run_id;

-- What would raise a case's level, from its latest assessment. A case in `error` has no row.
CREATE VIEW look_ahead AS SELECT
    run_id,
    as_of,
    case_id,
    findings_to_rise, -- The fewest further findings that would raise the level today. NULL if none were found to.
    findings_mode, -- The mode in which they would be.
    findings_level, -- The level that they would bring.
    rises_on, -- The date on which the level would rise with no further finding. NULL if none was found.
    rises_to, -- The level on that date.
    note -- The same in words, with what it assumes and how far it looked.
FROM store.look_ahead JOIN store.latest USING (run_id, case_id);

-- A reason why a case's current results or flags are out of date until the next `fleetrisk run`.
CREATE VIEW outdated_cases AS SELECT
    case_id,
    reason -- What has happened since its latest assessment.
FROM (
    SELECT case_id, concat('load ', load_id, ' (', file, ') was ',
        CASE status WHEN 'undone' THEN 'undone' ELSE 'taken in' END, ' after the latest assessment') AS reason
    FROM store.latest JOIN store.loads AS loads ON CASE status
        WHEN 'undone' THEN loads.run_id <= latest.run_id AND latest.run_id <= undone_after_run
        ELSE status = 'loaded' AND loads.run_id > latest.run_id
    END
    WHERE case_id IN (SELECT case_id FROM store.case_modes)
    UNION ALL
    SELECT case_id, 'the latest assessment is a backfill, and the flags have not followed it'
    FROM store.latest JOIN store.assessments USING (run_id, case_id) JOIN store.runs USING (run_id)
    LEFT JOIN (
        SELECT case_id, arg_max(level, list_position(['action', 'urgent', 'emergency'], level)) AS flagged
        FROM store.flags WHERE closed_on IS NULL GROUP BY case_id
    ) USING (case_id)
    WHERE cause = 'backfill' AND level NOT IN ('error', coalesce(flagged, 'acceptable'))
)
ORDER BY case_id, reason;
