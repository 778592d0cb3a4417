"""Where each unit was, worked out from installations and movements, and what in them cannot be true."""

from datetime import date

from duckdb import DuckDBPyConnection

from schemas.ids import model_family, position_key
from warehouse.sql import scalar

_MOVES = """
CREATE OR REPLACE TEMP TABLE moves_of_parts AS
SELECT known.unit_id, host.unit_id AS host_id, record.host_id AS named_host, position, date, removed,
    coalesce(movement, 'installed') = 'installed' AS is_in, load_id, line
FROM (FROM store.installations UNION ALL BY NAME FROM store.movements) AS record
JOIN store.unit_names AS known USING (unit_key)
LEFT JOIN store.unit_names AS host ON host.unit_key = record.host_key
WHERE is_current
"""

# A movement out ends the last installation before it. One on file twice, as under two ids, counts once.
_STATED = f"""
CREATE OR REPLACE TEMP TABLE stated AS
WITH positions AS (
    SELECT position, {position_key("position")} AS position_key FROM (SELECT DISTINCT position FROM moves_of_parts)
), ins AS (
    SELECT *, lead(date) OVER in_turn AS next_date, lead([load_id, line]) OVER in_turn AS next_line,
        lead(host_id) OVER in_turn AS next_host, lead(position_key) OVER in_turn AS next_position
    FROM moves_of_parts LEFT JOIN positions USING (position) WHERE is_in
    WINDOW in_turn AS (PARTITION BY unit_id ORDER BY date, removed NULLS FIRST, named_host, position, load_id, line)
), outs AS (
    SELECT ins.unit_id, ins.date, min(out.date) AS out_on
    FROM (FROM moves_of_parts WHERE NOT is_in) AS out ASOF JOIN ins ON ins.unit_id = out.unit_id AND out.date > ins.date
    GROUP BY ALL
)
SELECT *, coalesce(removed, out_on) AS stated_end, least(stated_end, next_date) AS until
FROM ins LEFT JOIN outs USING (unit_id, date)
"""

_LOOPS = """
CREATE OR REPLACE TEMP TABLE loops AS
WITH RECURSIVE links AS (
    SELECT DISTINCT unit_id, host_id FROM stated
    WHERE unit_id IN (SELECT host_id FROM stated) AND host_id IN (SELECT unit_id FROM stated)
), within AS (
    FROM links UNION SELECT within.unit_id, links.host_id FROM within JOIN links ON links.unit_id = within.host_id
)
SELECT unit_id, host_id FROM links
SEMI JOIN (SELECT host_id AS unit_id, unit_id AS host_id FROM within) USING (unit_id, host_id)
"""

_SPANS = """
SELECT unit_id, if(loops.host_id IS NULL, stated.host_id, NULL) AS host_id, position_key AS position,
    date AS installed, until AS removed
FROM stated LEFT JOIN loops USING (unit_id, host_id) WHERE next_date IS DISTINCT FROM date
"""

# Makers number an engine's position and a wheel's alike, so only units of like models can be rivals.
_PROBLEMS = f"""
WITH families AS (SELECT model, {model_family("model")} AS family FROM (SELECT DISTINCT model FROM store.fleet)),
in_positions AS (
    SELECT *, arg_max({{'until': coalesce(until, 'infinity'), 'unit_id': unit_id, 'line': [load_id, line]}},
        coalesce(until, 'infinity')) OVER (
            PARTITION BY host_id, position_key, family ORDER BY date, until, unit_id
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS earlier
    FROM stated JOIN (SELECT unit_id, model FROM store.fleet) USING (unit_id) JOIN families USING (model)
    WHERE host_id IS NOT NULL AND position_key IS NOT NULL AND until IS DISTINCT FROM date
    QUALIFY count(*) OVER (PARTITION BY host_id, position_key, family) > 1
), problems AS (
    SELECT 'in two places' AS problem, unit_id, coalesce(host_id, named_host) AS host_id, next_date AS date,
        [[load_id, line], next_line] AS lines
    FROM stated WHERE next_date < coalesce(stated_end, 'infinity')
        AND (next_host IS DISTINCT FROM host_id OR next_position <> position_key)
    UNION ALL
    SELECT 'position taken', unnest([earlier.unit_id, unit_id]), host_id, date, [earlier.line, [load_id, line]]
    FROM in_positions WHERE earlier.until > date
    UNION ALL
    SELECT 'removal without installation', unit_id, coalesce(host_id, named_host), date, [[load_id, line]]
    FROM moves_of_parts AS out WHERE NOT is_in AND NOT EXISTS (
        FROM stated WHERE stated.unit_id = out.unit_id AND stated_end = out.date
            AND coalesce(stated.host_id = out.host_id, true)
    )
    UNION ALL
    SELECT 'host contains itself', unit_id, host_id, date, [[load_id, line]]
    FROM stated SEMI JOIN loops USING (unit_id, host_id)
    UNION ALL
    SELECT 'unknown host', unit_id, named_host, date, [[load_id, line]] FROM stated WHERE host_id IS NULL
)
SELECT problem, unit_id, host_id, date, string_agg(concat(file, ' line ', place[2]), ' and ' ORDER BY place) AS lines
FROM (SELECT DISTINCT * EXCLUDE (lines), unnest(lines) AS place FROM problems)
LEFT JOIN store.loads ON load_id = place[1] GROUP BY ALL
"""

_HAS_TOTAL = "coalesce(total_hours, total_cycles) IS NOT NULL"
_HOST_DAYS = f"""
WITH RECURSIVE keys AS (
    FROM store.unit_names WHERE unit_id IN (SELECT unit_id FROM store.spans UNION ALL SELECT host_id FROM store.spans)
), events AS (
    SELECT unit_id, date FROM (
        SELECT unit_key, date FROM store.defects WHERE is_current AND NOT withdrawn
        UNION ALL SELECT unit_key, date FROM store.inspections WHERE is_current
        UNION ALL SELECT unit_key, date FROM store.actions WHERE is_current
        UNION ALL SELECT unit_key, date FROM store.maintenance WHERE is_current
        UNION ALL SELECT unit_key, date FROM store.utilisation WHERE is_current AND {_HAS_TOTAL}
            AND unit_key IN (SELECT unit_key FROM keys SEMI JOIN store.spans USING (unit_id))
    ) JOIN keys USING (unit_key)
    UNION SELECT unit_id, retired FROM store.fleet SEMI JOIN store.spans USING (unit_id) WHERE retired IS NOT NULL
    UNION SELECT host_id, unnest([installed, removed]) FROM store.spans
), days AS (
    FROM events WHERE unit_id IS NOT NULL AND date IS NOT NULL
    UNION SELECT host_id, date FROM days JOIN store.spans USING (unit_id)
    WHERE date > installed AND date < coalesce(removed, 'infinity') AND host_id IS NOT NULL
)
FROM days WHERE unit_id IN (SELECT host_id FROM store.spans)
"""


def update_spans(connection: DuckDBPyConnection) -> dict[str, date]:
    """Returns the hosts whose ages are wanted on other days than before, with the first such day."""
    tables = ("installations", "movements", "spans", "installation_problems")
    if not scalar(connection, "SELECT " + " OR ".join(f"EXISTS (FROM store.{name})" for name in tables)):
        return {}
    connection.execute(";".join((_MOVES, _STATED, _LOOPS)))
    _refresh(connection, "spans", _SPANS)
    _refresh(connection, "installation_problems", _PROBLEMS)
    _refresh(connection, "host_days", _HOST_DAYS)
    hosts = connection.execute("SELECT unit_id, min(date) FROM differing GROUP BY unit_id").fetchall()
    connection.execute("DROP TABLE moves_of_parts; DROP TABLE stated; DROP TABLE loops; DROP TABLE differing")
    return dict(hosts)


def _refresh(connection: DuckDBPyConnection, table: str, query: str) -> None:
    """Writes only the rows that differ, and leaves them in `differing`."""
    names = connection.table(f"store.{table}").columns
    is_same = " AND ".join(f"stored.{name} IS NOT DISTINCT FROM differing.{name}" for name in names)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE differing AS
        SELECT {", ".join(names)}, bool_or(is_new) AS is_new
        FROM (SELECT *, true AS is_new FROM ({query}) UNION ALL SELECT *, false FROM store.{table})
        GROUP BY ALL HAVING bool_or(is_new) = bool_and(is_new);
        DELETE FROM store.{table} AS stored USING differing WHERE {is_same};
        INSERT INTO store.{table} SELECT * EXCLUDE (is_new) FROM differing WHERE is_new
    """)
