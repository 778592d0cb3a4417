-- A file that was offered to the workspace.
CREATE VIEW loads AS SELECT
    load_id, -- The load's number. Later loads have higher numbers.
    file, -- The file's name.
    sha256, -- The digest of its bytes.
    kind, -- The kinds of record that it holds, with commas between.
    loaded_at, -- When, in UTC.
    status, -- `loaded`, `duplicate` (the same bytes as an earlier load), `rejected` or `undone`.
    rows_read, -- Rows accepted, quarantined and passed over.
    rows_accepted, -- Rows stored.
    rows_quarantined, -- Rows with a problem; see `quarantine`.
    rows_passed_over, -- Rows that are no records, such as totals or cancelled legs.
    rows_replacing, -- Accepted rows that changed a record already on file.
    messages, -- Why it was refused, what was passed over, and warnings.
    archived_as, -- Where the file is kept, from the workspace's folder.
    run_id
FROM store.loads;

-- A problem with a row that was not loaded. Those of undone loads are left out.
CREATE VIEW quarantine AS SELECT
    load_id,
    file, -- The file's name.
    problem.kind, -- The kind of record.
    line, -- The row's line in the file.
    field, -- The column at fault.
    value, -- The cell as written.
    reason, -- What is wrong with it.
    record::JSON AS record, -- The row's cells, as JSON.
    EXISTS (
        FROM (
            SELECT 'defects' AS kind, load_id, report_key, unit_key, date, NULL AS outcome,
                NULL AS case_key, NULL AS mode_key FROM store.defects
            UNION ALL SELECT 'inspections', load_id, NULL, unit_key, date, result, case_key, mode_key
            FROM store.inspections
            UNION ALL SELECT 'actions', load_id, NULL, unit_key, date, action, case_key, mode_key
            FROM store.actions
            UNION ALL SELECT 'installations', load_id, NULL, unit_key, date, host_id, NULL, NULL FROM store.installations
            UNION ALL SELECT 'movements', load_id, NULL, unit_key, date, movement, NULL, NULL FROM store.movements
            UNION ALL SELECT 'maintenance', load_id, NULL, unit_key, date, work, NULL, NULL FROM store.maintenance
            UNION ALL SELECT 'units', load_id, NULL, unit_key, NULL, NULL, NULL, NULL FROM store.units
            UNION ALL SELECT 'decisions', load_id, report_key, NULL, NULL, NULL, case_key, NULL FROM store.decisions
        ) AS later SEMI JOIN store.loads AS live ON live.load_id = later.load_id AND live.status = 'loaded'
        WHERE later.kind = problem.kind AND later.load_id > problem.load_id
            AND coalesce(problem.report_key, problem.unit_key)
                = CASE WHEN problem.report_key IS NULL THEN later.unit_key ELSE later.report_key END
            AND (
                problem.report_key IS NOT NULL AND problem.kind <> 'decisions' OR problem.kind = 'units'
                OR problem.kind = 'decisions' AND (
                    later.case_key = '' AND problem.field = 'decision'
                    OR coalesce(upper(replace(problem.record->>'case_id', ' ', '')) = later.case_key, true)
                )
                OR coalesce(problem.date = later.date, problem.outcome = later.outcome)
                    AND coalesce(upper(replace(problem.record->>'case_id', ' ', '')) = later.case_key, true)
                    AND coalesce(upper(replace(problem.record->>'mode', ' ', '')) = nullif(later.mode_key, ''), true)
            )
    ) AS mended -- True once a later file has brought the record. Not followed for utilisation.
FROM store.problems AS problem JOIN store.loads USING (load_id)
WHERE status = 'loaded';

-- A total that is not believed. The record that carries it stays.
CREATE VIEW readings_set_aside AS SELECT
    unit_id,
    date,
    clock, -- `hours` or `cycles`.
    value, -- The total as recorded.
    reason -- What contradicts it.
FROM store.readings_set_aside;

-- A record that counts for nothing until its unit, report, case or mode is known.
CREATE VIEW waiting AS SELECT
    kind, -- The kind of record. Utilisation has one row for each unit.
    report_id, -- The report's number, for a defect report or a decision.
    unit_id, -- The unit as the record spells it.
    date,
    case_id,
    mode,
    reason, -- What it waits for.
    load_id
FROM (
    SELECT 'defects' AS kind, report_id, unit_id, date, mode, load_id,
        CASE WHEN unit_id IS NULL THEN 'it names no unit' ELSE 'its unit is not in the roster' END AS reason
    FROM store.defects ANTI JOIN store.unit_names USING (unit_key) WHERE is_current AND NOT withdrawn
    UNION ALL BY NAME
    SELECT 'utilisation' AS kind, min(unit_id) AS unit_id, min(load_id) AS load_id,
        'its unit is not in the roster' AS reason
    FROM store.flown_units ANTI JOIN store.unit_names USING (unit_key) GROUP BY unit_key
    UNION ALL BY NAME
    SELECT kind, unit_id, date, load_id, 'its unit is not in the roster' AS reason
    FROM (
        SELECT 'installations' AS kind, * FROM store.installations
        UNION ALL BY NAME SELECT 'movements' AS kind, * FROM store.movements
        UNION ALL BY NAME SELECT 'maintenance' AS kind, * FROM store.maintenance
    ) ANTI JOIN store.unit_names USING (unit_key) WHERE is_current
    UNION ALL BY NAME
    SELECT kind, record.unit_id, date, record.case_id, mode, load_id, CASE
        WHEN known.unit_id IS NULL THEN 'its unit is not in the roster'
        WHEN modes IS NULL THEN 'it names no known case'
        WHEN mode_key = '' AND len(modes) > 1 THEN 'its case has several modes, and it names none'
        WHEN mode_key <> '' AND NOT list_contains(modes, mode_key) THEN 'it names no mode of its case'
    END AS reason
    FROM (
        SELECT 'inspections' AS kind, * FROM store.inspections
        UNION ALL BY NAME SELECT 'actions' AS kind, * FROM store.actions
    ) AS record
    LEFT JOIN store.unit_names AS known USING (unit_key)
    LEFT JOIN (SELECT case_key, list(mode_key) AS modes FROM store.case_modes GROUP BY ALL) USING (case_key)
    WHERE is_current
    UNION ALL BY NAME
    SELECT 'decisions' AS kind, report_id, date, case_id, mode, load_id, waiting_for AS reason FROM decisions
)
WHERE reason IS NOT NULL
ORDER BY load_id, kind, unit_id, date, report_id;
