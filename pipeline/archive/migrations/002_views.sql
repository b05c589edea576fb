-- The views that users query. A later migration may add views and columns, and removes none.
-- Their comments come from glossary.py.

CREATE VIEW private.current_revisions AS
SELECT * FROM private.revisions
QUALIFY revision = max(revision) OVER (PARTITION BY exchanger, run);

-- Every point of every revision, with what has become of it.
CREATE VIEW private.all_points AS
WITH of_runs AS (
    SELECT exchanger, run, arg_max(reason, exclusion_id) AS reason
    FROM private.exclusions
    WHERE point IS NULL AND undone_at IS NULL
    GROUP BY exchanger, run
), of_points AS (
    SELECT x.revision_id, x.point, arg_max(e.reason, exclusion_id) AS reason
    FROM private.excluded_points x JOIN private.exclusions e USING (exclusion_id)
    WHERE e.undone_at IS NULL
    GROUP BY x.revision_id, x.point
)
SELECT
    r.exchanger, r.run, p.*, r.operator, r.tags, r.revision,
    coalesce(of_points.reason, of_runs.reason) IS NOT NULL AS excluded,
    coalesce(of_points.reason, of_runs.reason) AS exclusion_reason,
    c.revision_id IS NULL AS superseded,
    p.status <> 'rejected' AND NOT excluded AND NOT superseded AS usable
FROM private.points p
JOIN private.revisions r ON r.revision_id = p.revision_id
LEFT JOIN private.current_revisions c ON c.revision_id = p.revision_id
LEFT JOIN of_runs ON of_runs.exchanger = r.exchanger AND of_runs.run = r.run
LEFT JOIN of_points ON of_points.revision_id = p.revision_id AND of_points.point = p.point;

-- Changes whenever an exchanger's set of usable points does.
CREATE VIEW private.usable_digests AS
SELECT
    exchanger, count(*) AS points,
    md5(string_agg(revision_id || ':' || position, ' ' ORDER BY revision_id, position)) AS digest
FROM private.all_points
WHERE usable
GROUP BY exchanger;

CREATE VIEW points AS
SELECT * EXCLUDE (revision_id, position, superseded) FROM private.all_points
WHERE NOT superseded
ORDER BY exchanger, min(tested_at) OVER (PARTITION BY revision_id), run, position;

CREATE VIEW point_history AS
SELECT * EXCLUDE (revision_id, position) FROM private.all_points
ORDER BY exchanger, run, revision, position;

CREATE VIEW run_history AS
WITH counts AS (
    SELECT
        revision_id, min(tested_at) AS tested_at, count(*) AS points,
        count(*) FILTER (status = 'warning') AS warning_points,
        count(*) FILTER (status = 'rejected') AS rejected_points,
        count(*) FILTER (excluded) AS excluded_points,
        count(*) FILTER (usable) AS usable_points
    FROM private.all_points
    GROUP BY revision_id
)
SELECT
    exchanger, run, tested_at, operator, tags,
    points, warning_points, rejected_points, excluded_points, usable_points,
    revision, cause, stored_at, file, path, size_bytes, source_sha256, rig_file, rig_sha256,
    hxlab_version, revision < max(revision) OVER (PARTITION BY exchanger, run) AS superseded
FROM private.revisions
JOIN private.sources ON sha256 = source_sha256
LEFT JOIN counts USING (revision_id)
ORDER BY exchanger, run, revision;

CREATE VIEW runs AS
SELECT * EXCLUDE (superseded) FROM run_history
WHERE NOT superseded
ORDER BY exchanger, tested_at, run;

CREATE VIEW exchangers AS
WITH described AS (
    SELECT * FROM private.revisions
    QUALIFY revision_id = max(revision_id) OVER (PARTITION BY exchanger)
), counts AS (
    SELECT
        exchanger, count(DISTINCT run) AS runs, count(*) AS points,
        count(*) FILTER (usable) AS usable_points,
        min(tested_at) AS first_tested_at, max(tested_at) AS last_tested_at
    FROM private.all_points
    WHERE NOT superseded
    GROUP BY exchanger
)
SELECT
    exchanger, description, manufacturer, serial, arrangement, area_m2,
    runs, points, usable_points, first_tested_at, last_tested_at
FROM described JOIN counts USING (exchanger)
ORDER BY exchanger;

CREATE VIEW rig_files AS
SELECT sha256 AS rig_sha256, text AS rig_text FROM private.rigs;

CREATE VIEW readings AS
WITH cells AS (
    SELECT *, unnest(sensors) AS sensor, unnest(readout) AS value
    FROM private.current_revisions JOIN private.readings USING (revision_id)
), units AS (
    SELECT DISTINCT revision_id, channel, unit FROM private.averages
)
SELECT exchanger, run, point, line, time_s, time, sensor, value, unit
FROM cells
LEFT JOIN units ON units.revision_id = cells.revision_id AND channel = split_part(sensor, '.', 1);

CREATE VIEW averages AS
SELECT exchanger, run, point, channel, count, mean, sd, unit
FROM private.current_revisions JOIN private.averages USING (revision_id);

CREATE VIEW budgets AS
SELECT exchanger, run, b.* EXCLUDE (revision_id)
FROM private.current_revisions JOIN private.budget b USING (revision_id);

CREATE VIEW checks AS
SELECT exchanger, run, flag, severity, expectation, "column" AS subject, checked, failed
FROM private.current_revisions JOIN private.checks USING (revision_id);

CREATE VIEW problems AS
SELECT exchanger, run, line, code, message
FROM private.current_revisions JOIN private.problems USING (revision_id);

CREATE VIEW exclusions AS
SELECT
    e.exchanger, e.run, coalesce(x.point, e.point) AS point, reason, excluded_at, undone_at,
    CASE
        WHEN undone_at IS NOT NULL THEN 'undone'
        WHEN e.point IS NOT NULL AND x.point IS NULL THEN 'unmatched'
        ELSE 'active'
    END AS state
FROM private.exclusions e
JOIN private.current_revisions r ON r.exchanger = e.exchanger AND r.run = e.run
LEFT JOIN private.excluded_points x
    ON x.exclusion_id = e.exclusion_id AND x.revision_id = r.revision_id
ORDER BY e.exclusion_id, x.point;

CREATE VIEW fit_points AS
SELECT fit, exchanger, run, revision, point, superseded, excluded
FROM private.fit_points JOIN private.all_points USING (revision_id, point)
ORDER BY fit, revision_id, position;

CREATE VIEW fits AS
WITH counts AS (
    SELECT fit, count(*) AS points, count(*) FILTER (superseded OR excluded) AS changed_points
    FROM fit_points
    GROUP BY fit
)
SELECT
    fit, exchanger, model, target, fitted_at, counts.points, changed_points, partial,
    changed_points > 0 OR digest IS DISTINCT FROM usable_digest AS stale, hxlab_version, document
FROM private.fits
JOIN counts USING (fit)
LEFT JOIN private.usable_digests USING (exchanger)
ORDER BY fit;

CREATE VIEW certificate_points AS
SELECT certificate, exchanger, run, revision, point, superseded, excluded
FROM private.certificate_points JOIN private.all_points USING (revision_id, point)
ORDER BY certificate, revision_id, position;

CREATE VIEW certificates AS
WITH counts AS (
    SELECT
        certificate, count(*) AS points, count(*) FILTER (superseded OR excluded) AS changed_points
    FROM certificate_points
    GROUP BY certificate
)
SELECT
    c.certificate, c.exchanger, c.issued_at, c.decision, points, changed_points,
    c.supersedes, later.certificate AS superseded_by, c.hxlab_version, c.document
FROM private.certificates c
JOIN counts USING (certificate)
LEFT JOIN private.certificates later ON later.supersedes = c.certificate
ORDER BY c.certificate;

CREATE VIEW cleanings AS
SELECT exchanger, cleaned_at, note, recorded_at FROM private.cleanings
ORDER BY exchanger, cleaned_at;
