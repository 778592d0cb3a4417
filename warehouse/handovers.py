"""A registration can pass from one aircraft to another. Dates place a record, and a report's serial overrules them.

A record that is placed so gets the key "ITS_OWN_KEY UNITS_KEY". No other key has a space within it.
"""

from duckdb import DuckDBPyConnection

from schemas.ids import id_key, is_a_slip, model_family, serial_key
from warehouse.records import KINDS, choose_current_versions
from warehouse.sql import column, scalar

_OWN_KEY = "if(unit_key LIKE '_% %', split_part(unit_key, ' ', 1), unit_key)"
# Two totals of one aircraft within a few months differ by less than this share.
_TOTALS_OF_ONE_AIRCRAFT = 0.05

_HANDOVERS = f"""
CREATE OR REPLACE TEMP TABLE handovers AS
WITH roster AS (FROM store.units WHERE is_current),
holders AS (
    SELECT coalesce({id_key("registration")}, unit_key) AS own_key, unit_key AS holder_key, unit_id,
        coalesce(retired, 'infinity') AS until, false AS is_former
    FROM roster
    UNION ALL
    SELECT {id_key("attributes->>'former_registration'")}, unit_key, unit_id,
        try_cast(attributes->>'former_registration_until' AS DATE) AS until, true
    FROM roster WHERE contains(attributes, 'former_registration_until') AND until IS NOT NULL
), shared AS (
    SELECT own_key FROM holders
    -- A unit's id means that unit, whoever has the same letters for a registration.
    ANTI JOIN (SELECT unit_key AS own_key FROM roster WHERE {id_key("registration")} <> unit_key) USING (own_key)
    GROUP BY own_key HAVING (count(*) > 1 OR bool_or(is_former)) AND count(DISTINCT until) = count(*)
)
SELECT own_key, own_key || ' ' || holder_key AS placed_key, unit_id,
    coalesce(lag(holders.until) OVER in_turn, '-infinity') AS after,
    -- An inventory shows only the last year's end at which a former registration was borne.
    CASE WHEN lead(unit_id) OVER in_turn IS NOT NULL THEN holders.until
        WHEN is_former THEN holders.until + 365 ELSE 'infinity' END AS until
FROM holders SEMI JOIN shared USING (own_key)
WINDOW in_turn AS (PARTITION BY own_key ORDER BY holders.until)
QUALIFY own_key <> holder_key
"""

_JUDGE_SERIALS = f"""
CREATE OR REPLACE TEMP TABLE judged AS
WITH units AS (
    SELECT unit_id, {serial_key("serial")} AS key, {model_family("model")} AS family, in_service, retired,
        first_reported IS NULL AS is_listed,
        [{id_key("registration")}, {id_key("attributes->>'former_registration'")}] AS registrations
    FROM new_fleet
), placed AS (
    SELECT report.*, named.unit_id AS named, {serial_key("report.serial")} AS key, named.key AS named_key,
        named.family AS named_family, {model_family("report.model")} AS own_family, is_listed,
        coalesce(date < named.in_service OR date > named.retired, false) AS is_out_of_service
    FROM dated_reports AS report JOIN resolved USING (unit_key) JOIN units AS named ON named.unit_id = resolved.unit_id
), suspects AS (
    -- A model that no roster has may be only another spelling.
    SELECT *, if(own_family IN (SELECT family FROM units WHERE is_listed), own_family, named_family) AS family
    FROM placed WHERE is_listed AND unit_id IS NOT NULL AND key <> named_key
), totals AS (
    SELECT named AS unit_id, total_hours, total_cycles FROM placed WHERE coalesce(key = named_key, true)
), owned AS (
    SELECT suspect.*, owner.unit_id AS serial_of, list_contains(owner.registrations, own_key) AS bore_it,
        coalesce(date < owner.in_service OR date > owner.retired, false) AS is_owner_out_of_service
    FROM suspects AS suspect LEFT JOIN units AS owner USING (key, family)
    QUALIFY row_number() OVER (PARTITION BY report_key ORDER BY bore_it DESC NULLS LAST, owner.unit_id) = 1
), gaps AS (
    SELECT report_key, min(gap) FILTER (unit_id = serial_of) AS to_owner, min(gap) FILTER (unit_id = named) AS to_named
    FROM (
        SELECT report_key, serial_of, named, totals.unit_id,
            abs(coalesce(totals.total_cycles / owned.total_cycles, totals.total_hours / owned.total_hours) - 1) AS gap
        FROM (SELECT *, unnest([serial_of, named]) AS rival FROM owned WHERE serial_of IS NOT NULL) AS owned
        JOIN totals ON totals.unit_id = rival
    ) GROUP BY report_key
)
SELECT report_key, own_key, date, model, serial, operator, load_id, named, serial_of,
    CASE WHEN serial_of IS NOT NULL THEN if(
            bore_it OR family <> named_family OR is_out_of_service AND NOT is_owner_out_of_service
                OR to_owner < least(to_named, {_TOTALS_OF_ONE_AIRCRAFT}),
            serial_of, NULL)
        WHEN model IS NOT NULL AND (family <> named_family OR is_out_of_service)
            THEN min(unit_id) OVER aircraft || ' (' || min(serial) OVER aircraft || ')'
    END AS moves_to,
    if(serial_of IS NULL, moves_to IS NOT NULL OR NOT {is_a_slip("key", "named_key")}, bore_it IS NOT true)
        AS is_disputed
FROM owned LEFT JOIN gaps USING (report_key)
WINDOW aircraft AS (PARTITION BY key, family)
"""

_PLACE_BY_SERIAL = f"""
INSERT INTO new_fleet BY NAME
SELECT moves_to AS unit_id, min(model) AS model, min(serial) AS serial, min(operator) AS operator,
    min(date) AS first_reported, min(load_id) AS load_id
FROM judged WHERE serial_of IS NULL AND {id_key("moves_to")} NOT IN (SELECT unit_key FROM resolved) GROUP BY moves_to;
INSERT INTO resolved BY NAME
SELECT DISTINCT unit_key, moves_to AS unit_id
FROM (
    SELECT unnest([own_key || ' ' || {id_key("moves_to")}, {id_key("moves_to")}]) AS unit_key, moves_to
    FROM judged WHERE moves_to IS NOT NULL
) ANTI JOIN resolved USING (unit_key);
UPDATE dated_reports SET unit_key = judged.own_key || ' ' || {id_key("moves_to")}
FROM judged WHERE judged.report_key = dated_reports.report_key AND moves_to IS NOT NULL;
INSERT INTO store.disputed_reports SELECT report_key, named, serial_of FROM judged WHERE is_disputed;
DROP TABLE judged;
"""


def _dated(source: str) -> str:
    """The rows of `source` with `own_key`, and `dated_key`, which their dates give them."""
    return f"""(
        SELECT record.*, coalesce(placed_key, record.own_key) AS dated_key
        FROM (SELECT *, {_OWN_KEY} AS own_key FROM {source}) AS record
        LEFT JOIN handovers ON handovers.own_key = record.own_key AND date > after AND date <= until
    )"""


def find_handovers(connection: DuckDBPyConnection) -> None:
    """Makes `handovers`, and `dated_reports`: the reports that count, under the keys that their dates give them."""
    connection.execute(_HANDOVERS)
    reports = """(SELECT report_key, unit_key, unit_id, date, model, serial, operator, load_id,
        total_hours, total_cycles FROM store.defects WHERE is_current AND NOT withdrawn AND unit_key IS NOT NULL)"""
    connection.execute(
        f"CREATE OR REPLACE TEMP TABLE dated_reports AS SELECT * REPLACE (dated_key AS unit_key) FROM {_dated(reports)}"
    )


def place_records(connection: DuckDBPyConnection) -> None:
    """Gives the stored records their keys. Adds to `resolved` and `new_fleet` the aircraft that only a serial shows."""
    connection.execute("DELETE FROM store.disputed_reports")
    if scalar(connection, "SELECT EXISTS (FROM dated_reports WHERE serial IS NOT NULL)"):
        connection.execute(_JUDGE_SERIALS + ";" + _PLACE_BY_SERIAL)
    _rekey(
        connection,
        "defects",
        """SELECT stored.rowid AS record_row, stored.date, stored.unit_key, dated_reports.unit_key AS dated_key
        FROM store.defects AS stored JOIN dated_reports USING (report_key) WHERE is_current""",
    )
    has_handovers = scalar(connection, "SELECT EXISTS (FROM handovers)")
    for kind in ("utilisation", "inspections", "actions", "maintenance"):
        keys = "flown_units" if kind == "utilisation" else kind
        if has_handovers or scalar(
            connection, f"SELECT EXISTS (FROM store.{keys} WHERE contains(unit_key, ' '))"
        ):
            concerned = f"""(SELECT rowid AS record_row, unit_key, date FROM store.{kind}
                WHERE contains(unit_key, ' ') OR unit_key IN (SELECT own_key FROM handovers))"""
            _rekey(connection, kind, f"FROM {_dated(concerned)}")
    connection.execute("DROP TABLE handovers; DROP TABLE dated_reports")


def _rekey(connection: DuckDBPyConnection, kind: str, records: str) -> None:
    connection.execute(f"CREATE OR REPLACE TEMP TABLE moves AS FROM ({records}) WHERE unit_key <> dated_key")
    if scalar(connection, "SELECT EXISTS (FROM moves)"):
        moved_keys = "(SELECT unnest([unit_key, dated_key]) FROM moves)"
        connection.execute(f"""
            UPDATE store.{kind} AS stored SET unit_key = dated_key FROM moves WHERE stored.rowid = record_row;
            INSERT INTO store.changes SELECT key, min(date)
            FROM (SELECT unnest([unit_key, dated_key]) AS key, date FROM moves) GROUP BY key
        """)
        moved = f"store.{kind} WHERE is_current AND unit_key IN {moved_keys}"
        if kind == "utilisation":
            connection.execute(f"""
                DELETE FROM store.flown_units WHERE unit_key IN {moved_keys};
                INSERT INTO store.flown_units SELECT min(load_id), unit_key, min(unit_id) FROM {moved} GROUP BY unit_key
            """)
        # A later version arrives under its own key, and meets the earlier one only now.
        key = ", ".join(KINDS[kind].key)
        versions = f"store.{kind} WHERE (is_current OR withdrawn) AND unit_key IN {moved_keys}"
        met = (
            f"SELECT DISTINCT max(load_id) FROM {versions} GROUP BY {key} HAVING count(DISTINCT load_id) > 1"
        )
        for load_id in column(connection, met):
            choose_current_versions(connection, load_id)
    connection.execute("DROP TABLE moves")
