-- A report whose serial is not that of the unit that it names. `serial_of` is NULL for a serial that no unit has.
-- It is worked out with the fleet, and so is each record's `unit_key` where a registration has changed hands.
CREATE TABLE store.disputed_reports (report_key VARCHAR NOT NULL, named VARCHAR NOT NULL, serial_of VARCHAR);

-- So that stored records are placed by these rules at the next run.
INSERT INTO store.changes SELECT DISTINCT unit_key, DATE '0001-01-01' FROM store.units WHERE is_current;
