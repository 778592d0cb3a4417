-- A unit's current version, from the roster or registered by a defect report that names its model.
CREATE VIEW units AS SELECT
    unit_id,
    model, -- The type. For a unit known only from reports, their most frequent spelling.
    registration, -- The registration; records may use it in place of `unit_id`.
    serial, -- The serial number; records may use it in place of `unit_id`.
    operator, -- Who flies it.
    in_service, -- The date it entered service. NULL: it has always been in service.
    retired, -- The date it left service.
    first_reported IS NOT NULL AS from_reports, -- True if no roster lists it.
    attributes::JSON AS attributes,
    load_id
FROM store.fleet;

-- The current version of an amount flown or a reading.
CREATE VIEW utilisation AS SELECT
    coalesce(known.unit_id, record.unit_id) AS unit_id,
    date,
    flight, -- The leg, where the row is one flight.
    monthly, -- True for a monthly return, which is dated at the month's last day.
    hours, -- Hours flown.
    cycles, -- Cycles flown.
    total_hours,
    total_cycles,
    attributes::JSON AS attributes,
    load_id
FROM store.utilisation AS record LEFT JOIN store.unit_names AS known USING (unit_key)
WHERE is_current;

-- A defect report's current version, whether withdrawn, waiting for its unit or neither.
CREATE VIEW defects AS SELECT
    report_id, -- The report's own number.
    coalesce(known.unit_id, record.unit_id) AS unit_id,
    date,
    ata, -- The ATA or JASC code.
    mode,
    part, -- The part's name.
    part_number, -- The part's number.
    condition, -- What was wrong with the part.
    description, -- The narrative.
    hazard_level, -- The graded consequence, 1 to 5. NULL: ungraded.
    total_hours,
    total_cycles,
    withdrawn, -- True if the report no longer counts.
    known.unit_id IS NULL AS waiting, -- True if its unit is unknown, so that no case can count it.
    model, -- The model as the report gives it.
    serial, -- The serial number as the report gives it.
    operator, -- The operator as the report gives it.
    attributes::JSON AS attributes,
    load_id,
    reported -- When the report arrived. NULL where that is not known.
FROM store.defects AS record LEFT JOIN store.unit_names AS known USING (unit_key)
WHERE is_current;

-- An inspection's current version.
CREATE VIEW inspections AS SELECT
    coalesce(known.unit_id, record.unit_id) AS unit_id,
    date,
    case_id,
    mode,
    result, -- `clear` or `found`.
    total_hours,
    total_cycles,
    attributes::JSON AS attributes,
    load_id
FROM store.inspections AS record LEFT JOIN store.unit_names AS known USING (unit_key)
WHERE is_current;

-- A corrective action's current version.
CREATE VIEW actions AS SELECT
    coalesce(known.unit_id, record.unit_id) AS unit_id,
    date,
    case_id,
    mode,
    action, -- `terminated`: no longer at risk. `renewed`: the part's age restarts.
    attributes::JSON AS attributes,
    load_id
FROM store.actions AS record LEFT JOIN store.unit_names AS known USING (unit_key)
WHERE is_current;

-- Any version of any record, current or not.
CREATE VIEW record_versions AS SELECT
    kind, -- `units`, `utilisation`, `defects`, `inspections`, `actions`, `installations`, `movements`, `maintenance` or `decisions`.
    unit_id, -- The unit as the file spells it.
    report_id, -- The report's number, for a defect report.
    date,
    is_current, -- False once replaced or undone, for a withdrawal of anything but a report, and for a repeat of what was already on file.
    record, -- The version's columns, as JSON. Those added since format 5 are left out where they are not given.
    line, -- Its line in the file. NULL for a withdrawal by a snapshot.
    load_id
FROM (
    SELECT 'units' AS kind, *,
        CASE WHEN withdrawn THEN to_json(version) ELSE json_merge_patch(to_json(version), '{"withdrawn": null}') END AS record
    FROM store.units AS version
    UNION ALL BY NAME SELECT 'utilisation' AS kind, *,
        CASE WHEN withdrawn THEN to_json(version) ELSE json_merge_patch(to_json(version), '{"withdrawn": null}') END AS record
    FROM store.utilisation AS version
    UNION ALL BY NAME SELECT 'defects' AS kind, *,
        CASE WHEN reported IS NULL THEN json_merge_patch(to_json(version), '{"reported": null}') ELSE to_json(version) END AS record
    FROM store.defects AS version
    UNION ALL BY NAME SELECT 'inspections' AS kind, *,
        CASE WHEN withdrawn THEN to_json(version) ELSE json_merge_patch(to_json(version), '{"withdrawn": null}') END AS record
    FROM store.inspections AS version
    UNION ALL BY NAME SELECT 'actions' AS kind, *,
        CASE WHEN withdrawn THEN to_json(version) ELSE json_merge_patch(to_json(version), '{"withdrawn": null}') END AS record
    FROM store.actions AS version
    UNION ALL BY NAME SELECT 'installations' AS kind, *, to_json(version) AS record FROM store.installations AS version
    UNION ALL BY NAME SELECT 'movements' AS kind, *, to_json(version) AS record FROM store.movements AS version
    UNION ALL BY NAME SELECT 'maintenance' AS kind, *, to_json(version) AS record FROM store.maintenance AS version
    UNION ALL BY NAME SELECT 'decisions' AS kind, *, to_json(version) AS record FROM store.decisions AS version
)
ORDER BY load_id, line;
