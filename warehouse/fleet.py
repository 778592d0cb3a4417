"""Which unit each id in the records means, and which units are known only from reports."""

from duckdb import DuckDBPyConnection

from schemas.ids import id_key, model_family, serial_key
from warehouse.handovers import find_handovers, place_records

# Ties go to the first spelling in the alphabet, so that the order of files does not matter.
_MOST_FREQUENT = """(
    SELECT unit_key, first({0} ORDER BY reports DESC, {0}) AS {0}
    FROM (SELECT unit_key, {0}, count(*) AS reports FROM reports WHERE {0} IS NOT NULL GROUP BY ALL)
    GROUP BY unit_key
)"""

_RESOLVE = f"""
CREATE OR REPLACE TEMP TABLE resolved AS
WITH roster AS (FROM store.units WHERE is_current),
reports AS (FROM dated_reports),
registrations AS (
    SELECT {id_key("registration")} AS unit_key, min(unit_id) AS unit_id FROM roster
    GROUP BY ALL HAVING count(*) = 1
),
serials AS (
    SELECT {id_key("serial")} AS unit_key, min(unit_id) AS unit_id FROM roster
    GROUP BY ALL HAVING count(*) = 1
),
reported AS (
    SELECT *, {id_key("serial")} AS serial_key, {serial_key("serial")} AS bare_serial,
        {model_family("model")} AS family
    FROM (
        SELECT unit_key, min(unit_id) AS unit_id, count(*) AS reports, min(date) AS first_reported,
            min(load_id) AS load_id
        FROM reports GROUP BY unit_key
    )
    LEFT JOIN {_MOST_FREQUENT.format("model")} USING (unit_key)
    LEFT JOIN {_MOST_FREQUENT.format("serial")} USING (unit_key)
    LEFT JOIN {_MOST_FREQUENT.format("operator")} USING (unit_key)
),
serials_of_types AS (
    SELECT {serial_key("serial")} AS bare_serial, {model_family("model")} AS family, min(unit_id) AS unit_id,
        count(*) AS units
    FROM roster GROUP BY ALL
),
in_roster AS (
    SELECT unit_key, arg_min(unit_id, preference) AS unit_id FROM (
        SELECT unit_key, unit_id, 1 AS preference FROM roster
        UNION ALL SELECT placed_key, unit_id, 1 FROM handovers
        UNION ALL SELECT *, 2 FROM registrations
        UNION ALL SELECT *, 3 FROM serials
        -- FAA files leave out the N, and so do some rosters.
        UNION ALL SELECT 'N' || unit_key, unit_id, 4 FROM registrations WHERE unit_key SIMILAR TO '[1-9].*'
        UNION ALL SELECT unit_key, listed.unit_id, 5
        FROM reported JOIN serials_of_types AS listed USING (bare_serial, family) WHERE units = 1
        -- Makers reuse each other's numbers, but a model that the roster lacks may be only another spelling.
        UNION ALL SELECT reported.unit_key, serials.unit_id, 6
        FROM reported JOIN serials ON serials.unit_key = serial_key
        ANTI JOIN serials_of_types USING (family)
    ) WHERE unit_key IS NOT NULL GROUP BY unit_key
),
unlisted AS (
    -- One serial number under two registrations is one aircraft, if the models begin alike:
    -- makers reuse each other's numbers, but spell one model in many ways.
    SELECT *, first(unit_id) OVER aircraft AS main_id, min(first_reported) OVER aircraft AS first_of_all
    FROM reported ANTI JOIN in_roster USING (unit_key)
    WHERE model IS NOT NULL AND unit_id IS NOT NULL
    WINDOW aircraft AS (
        PARTITION BY if(serial_key SIMILAR TO '.*[1-9].*', serial_key || ' ' || upper(left(model, 3)), unit_key)
        ORDER BY reports DESC, unit_id ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    )
)
SELECT unit_key, unit_id FROM in_roster
UNION ALL BY NAME
SELECT unit_key, main_id AS unit_id, unlisted.unit_id = main_id AS registers, model, serial, operator,
    first_of_all AS first_reported, load_id
FROM unlisted;

CREATE OR REPLACE TEMP TABLE new_fleet AS
SELECT unit_id, model, registration, serial, operator, in_service, retired, attributes, load_id
FROM store.units WHERE is_current
UNION ALL BY NAME
SELECT unit_id, model, unit_id AS registration, serial, operator, first_reported, load_id
FROM resolved WHERE registers
"""


def resolve_units(connection: DuckDBPyConnection) -> list[str]:
    """Rebuilds `store.fleet` and `store.unit_names`. Returns the units that gained or lost an id."""
    find_handovers(connection)
    connection.execute(_RESOLVE)
    place_records(connection)
    renamed = connection.execute("""
        WITH names AS (SELECT unit_key, unit_id FROM resolved)
        SELECT DISTINCT unit_id
        FROM ((FROM names EXCEPT FROM store.unit_names) UNION ALL (FROM store.unit_names EXCEPT FROM names))
    """).fetchall()
    connection.execute("""
        DELETE FROM store.unit_names;
        INSERT INTO store.unit_names SELECT unit_key, unit_id FROM resolved;
        DELETE FROM store.fleet;
        INSERT INTO store.fleet BY NAME FROM new_fleet;
        DROP TABLE new_fleet;
        DROP TABLE resolved;
    """)
    return [unit_id for (unit_id,) in renamed]
