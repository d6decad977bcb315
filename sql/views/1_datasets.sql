CREATE OR REPLACE VIEW calibrations AS
WITH RECURSIVE ancestors (run, uid, role, depth) AS (
    SELECT run, uid, role, 1 FROM input_records
    UNION
    SELECT a.run, i.uid, i.role, a.depth + 1
    FROM ancestors a
    JOIN dataset_versions v USING (uid)
    JOIN input_records i ON i.run = v.made_by
), newest AS (
    SELECT
        name, max(version) AS version, arg_max((sha256, environment, synthetic, second_hand), version) AS content
    FROM dataset_versions ANTI JOIN retractions USING (uid) GROUP BY name
), outdated AS (
    SELECT DISTINCT run FROM run_records r JOIN method_revisions m ON m.method = r.method AND m.revision > r.revision
)
SELECT
    a.run, v.name AS dataset, v.version, a.role, min(a.depth) AS depth, v.kind, v.sha256, v.source, v.origin,
    v.synthetic, v.second_hand, r.uid IS NOT NULL AS retracted, 
    coalesce(n.version > v.version, false)
        AND n.content IS DISTINCT FROM (v.sha256, v.environment, v.synthetic, v.second_hand) AS superseded,
    v.uid, o.run IS NOT NULL AS outdated
FROM ancestors a
JOIN dataset_versions v USING (uid)
LEFT JOIN retractions r USING (uid)
LEFT JOIN newest n USING (name)
LEFT JOIN outdated o ON o.run = v.made_by
GROUP BY ALL;
COMMENT ON VIEW calibrations IS 'Every dataset version behind each run, at any depth. Only other content supersedes';

CREATE OR REPLACE VIEW datasets AS
SELECT
    v.name, v.version, v.kind, v.rows, v.sha256, v.source, v.licence, v.origin, v.second_hand, v.synthetic,
    r.uid IS NOT NULL OR coalesce(v.made_by IN (SELECT run FROM calibrations WHERE retracted), false) AS retracted,
    r.why AS retracted_why,
    v.version = max(v.version) OVER (PARTITION BY v.name) AS newest,
    coalesce((v.local_environments::MAP(VARCHAR, VARCHAR))[v.environment], v.environment) AS environment,
    v.made_by AS run, v.made_as AS role, v.created_at, v.uid, v.orbit, v.model, v.solar_case, v.period,
    v.atmosphere, v.sectors
FROM dataset_versions v
LEFT JOIN retractions r USING (uid);
COMMENT ON VIEW datasets IS 'One row a dataset version. The marks include those of what it was computed from';

CREATE OR REPLACE VIEW imports AS
SELECT
    v.name AS dataset, v.version, i.file_name, i.file_sha256, i.options, i.warnings::VARCHAR[] AS warnings, i.imported_at,
    i.codes::VARCHAR[] AS codes
FROM import_records i
JOIN dataset_versions v USING (uid);
COMMENT ON VIEW imports IS 'The files that gave each version, and the options that they were read with';

CREATE OR REPLACE VIEW lines_set_aside AS
SELECT
    v.name AS dataset, v.version, i.file_name,
    unnest(i.set_aside::STRUCT(line INTEGER, reason VARCHAR, text VARCHAR, is_data BOOLEAN)[], max_depth := 2)
FROM import_records i
JOIN dataset_versions v USING (uid);
COMMENT ON VIEW lines_set_aside IS 'Lines of imported files that became no row, with the reason';
