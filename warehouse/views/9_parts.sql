-- A unit's time on a host: the current version of a span, or of a movement in with the next movement out.
CREATE VIEW installations AS SELECT
    coalesce(known.unit_id, record.unit_id) AS unit_id,
    installed, -- The unit flies with its host from the next day.
    coalesce(host.unit_id, record.host_id) AS host_id, -- The aircraft, engine or assembly that carries it.
    position, -- Where on the host.
    coalesce(record.removed, removal.date) AS removed, -- Its last day on the host. NULL: no removal is on record.
    coalesce(CASE WHEN record.removed IS NULL THEN removal.reason END, record.reason) AS reason, -- Why it was removed.
    total_hours, -- The unit's hours since new at installation.
    total_cycles, -- The unit's cycles since new at installation.
    attributes::JSON AS attributes,
    load_id
FROM (
    FROM store.installations WHERE is_current
    UNION ALL BY NAME SELECT *, date AS installed FROM store.movements WHERE is_current AND movement = 'installed'
) AS record
LEFT JOIN store.unit_names AS known USING (unit_key)
LEFT JOIN store.unit_names AS host ON host.unit_key = record.host_key
ASOF LEFT JOIN (
    SELECT coalesce(unit_names.unit_id, unit_key) AS unit, date, reason
    FROM store.movements LEFT JOIN store.unit_names USING (unit_key) WHERE is_current AND movement = 'removed'
) AS removal ON removal.unit = coalesce(known.unit_id, record.unit_key) AND record.installed < removal.date;

-- The current version of a record of work on a unit. It serves every case.
CREATE VIEW maintenance AS SELECT
    coalesce(known.unit_id, record.unit_id) AS unit_id,
    date,
    work, -- What was done, in any words.
    total_hours,
    total_cycles,
    attributes::JSON AS attributes,
    load_id
FROM store.maintenance AS record LEFT JOIN store.unit_names AS known USING (unit_key)
WHERE is_current;

-- Installations that cannot all be true. The records stay, and the cases that they touch have a caveat.
CREATE VIEW installation_problems AS SELECT
    problem, -- `in two places`, `position taken`, `removal without installation`, `host contains itself` or `unknown host`.
    unit_id,
    host_id, -- The host, as the roster or else the record spells it.
    date,
    lines -- The files and lines of the records.
FROM store.installation_problems;

-- An aircraft as it flies today, with the units at risk that it carries, in a case's latest assessment.
CREATE VIEW aircraft_risk AS SELECT
    case_id,
    mode,
    aircraft_id, -- The outermost host.
    units, -- How many units at risk it carries.
    failures_per_flight, -- The sum of their hazards over one flight.
    p_two_fail, -- The chance that two of them fail on one flight, if they fail independently.
    riskiest_unit, -- The one to swap first.
    run_id
FROM store.aircraft_risk;
