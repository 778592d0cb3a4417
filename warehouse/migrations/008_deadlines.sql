-- The date by which a case must be corrected, and the figure whose guideline sets it.
ALTER TABLE store.assessments ADD COLUMN correct_by DATE;
ALTER TABLE store.assessments ADD COLUMN correct_by_metric VARCHAR;
ALTER TABLE store.assessments ADD COLUMN correct_by_mode VARCHAR;

-- Under an adopted plan, the part of a value that lies in the past.
ALTER TABLE store.figures ADD COLUMN accrued DOUBLE;
