-- A group of reports that no case counts, by model, ATA code and condition, at the latest date assessed.
CREATE VIEW uncovered_issues AS SELECT
    rank, -- From 1: rising groups first, then by a hazard level of 3 or more, then by reports.
    model, -- The units' model. FAA codes that differ only in Boeing's customer code are one, as in `7378??`.
    ata, -- The ATA or JASC code.
    condition, -- What was wrong, in capitals.
    part, -- The part named most often.
    reports, -- Reports on file.
    units, -- Units with a report.
    first_reported, -- The date of the first report.
    last_reported, -- The date of the last report.
    worst_hazard_level, -- The highest grade among the reports. NULL: none is graded.
    precautions, -- Precautions in FAA reports, such as an unscheduled landing; one a unit and day at most.
    recent, -- Occasions in the last 90 days. A unit's reports in one 30-day period are one occasion.
    earlier, -- Occasions in the 360 days before those.
    expected, -- What `recent` would be at the earlier rate per unit in service. NULL with no earlier records.
    p_value, -- The exact probability of so many recent occasions at a steady rate. NULL with no earlier records.
    p_adjusted, -- The same, allowing for how many groups were tried.
    rising, -- True if `p_adjusted` is 0.05 or less.
    starter_case, -- A case file that would cover the group. Its consequences are left for you to give.
    as_of,
    run_id
FROM store.uncovered_issues;

-- A report that no case counts, at the latest date assessed.
CREATE VIEW uncovered_reports AS SELECT
    rank, -- Its group; see `uncovered_issues`.
    report_id -- The report; see `defects`.
FROM store.uncovered_reports;
