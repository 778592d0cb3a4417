-- An amount flown and a reading of one unit and date used to replace each other. The replaced one counts again.
CREATE TEMP TABLE restored AS
WITH live AS (
    SELECT rowid AS version_row, *, coalesce(hours, cycles) IS NOT NULL AS has_amount,
        coalesce(total_hours, total_cycles) IS NOT NULL AS has_total
    FROM store.utilisation WHERE load_id IN (SELECT load_id FROM store.loads WHERE status = 'loaded')
)
SELECT version_row, unit_key, date
FROM (FROM live WHERE NOT is_current AND has_amount <> has_total) AS replaced
ANTI JOIN live AS other
    ON other.unit_key = replaced.unit_key AND other.date = replaced.date
    AND other.flight_key = replaced.flight_key AND other.monthly = replaced.monthly
    AND (other.has_amount AND replaced.has_amount OR other.has_total AND replaced.has_total)
    AND (other.is_current OR other.load_id > replaced.load_id);

INSERT INTO store.changes SELECT unit_key, min(date) FROM restored GROUP BY unit_key;
UPDATE store.utilisation SET is_current = true WHERE rowid IN (SELECT version_row FROM restored);
DROP TABLE restored;
