-- A report on a case's fleet that the case does not count, and that reads like those that a mode does count.
CREATE VIEW similar_reports AS SELECT
    case_id,
    mode,
    report_id, -- The report; see `defects`.
    rank, -- From 1, the most alike first. Each mode has 300 at most.
    score, -- How alike, from 0 to 1. It is no probability.
    words, -- The words that matched, the weightiest first.
    CASE WHEN rank <= levels.reports THEN levels.level END AS level_if_counted, -- In a mode's first five rows: the case's level, were all of those counted.
    levels.as_of
FROM store.similar_reports AS alike SEMI JOIN store.latest USING (case_id)
ANTI JOIN store.case_reports USING (case_id, report_id)
LEFT JOIN store.similar_levels AS levels USING (case_id, mode);

-- A group of reports that no case counts, by what their narratives say, at the latest date assessed.
CREATE VIEW topics AS SELECT
    topic_id, -- It stays the same from run to run, and is never used again.
    label, -- The words that mark its reports.
    reports, -- Reports in it.
    units, -- Units with a report.
    new_reports, -- Reports that nobody has dismissed. With none, the topic is quiet.
    rank, -- From 1: rising topics first, then by a hazard level of 3 or more, then by new reports. Quiet ones are last.
    codes, -- How many groups of `uncovered_issues` its reports are spread over.
    model, -- The model with most of its reports.
    first_reported, -- The date of the first report.
    last_reported, -- The date of the last report.
    worst_hazard_level, -- The highest grade among the reports. NULL: none is graded.
    recent, -- Occasions in the last 90 days. A unit's reports in one 30-day period are one occasion.
    earlier, -- Occasions in the 360 days before those.
    expected, -- What `recent` would be at the earlier rate per unit in service. NULL unless each model has earlier records.
    p_value, -- The exact probability of so many recent occasions at a steady rate, on the model where that is least.
    p_adjusted, -- The same, allowing for how many topics and models were tried.
    rising, -- True if `p_adjusted` is 0.05 or less, and the topic is not quiet.
    typical_report_id, -- The report that is most like the rest; see `defects`.
    starter_case, -- A case file that matches the topic's phrases on `model`. Its consequences are left for you to give.
    as_of
FROM store.topics JOIN store.topic_figures USING (topic_id);

-- A report in a topic. One with no narrative, or like no others, is in none.
CREATE VIEW topic_reports AS SELECT
    topic_id, -- Its topic; see `topics`.
    report_id -- The report; see `defects`.
FROM store.topic_reports WHERE topic_id IS NOT NULL;
