-- What it takes to hold the work of several benches in one archive.

ALTER TABLE private.revisions ADD COLUMN merged_from VARCHAR;

-- A fit that came by a merge has a high number, but does not count as the latest if it is older.
ALTER TABLE private.fits ADD COLUMN overtaken BOOLEAN DEFAULT false;

-- How often a cleaning was recorded or taken back: it stands while this is odd. The row stays, so
-- that a merge can tell a cleaning that was taken back from one that was never known.
ALTER TABLE private.cleanings ADD COLUMN changes INTEGER DEFAULT 1;

-- Each bench counts from 1, so a certificate's number is no longer its key.
DROP VIEW certificates;
DROP VIEW certificate_points;
ALTER TABLE private.certificates RENAME TO old_certificates;
ALTER TABLE private.certificate_points RENAME TO old_certificate_points;

CREATE TABLE private.certificates (
    certificate_id BIGINT PRIMARY KEY,
    certificate BIGINT NOT NULL,
    fingerprint VARCHAR NOT NULL,
    exchanger VARCHAR NOT NULL,
    issued_at TIMESTAMP NOT NULL,
    decision VARCHAR NOT NULL,
    supersedes_id BIGINT,
    hxlab_version VARCHAR NOT NULL,
    merged_from VARCHAR,
    document JSON NOT NULL,
    pdf BLOB NOT NULL
);

CREATE TABLE private.certificate_points (
    certificate_id BIGINT NOT NULL,
    revision_id BIGINT NOT NULL,
    point VARCHAR NOT NULL
);

-- The runs that a certificate's document lists, which a merge may give other names.
CREATE TABLE private.certificate_runs (
    certificate_id BIGINT NOT NULL,
    position BIGINT NOT NULL,
    revision_id BIGINT NOT NULL
);

INSERT INTO private.certificates
SELECT
    certificate, certificate, coalesce(document ->> 'fingerprint', sha256(document::VARCHAR)),
    exchanger, issued_at, decision, supersedes, hxlab_version, NULL, document, pdf
FROM private.old_certificates;

INSERT INTO private.certificate_points FROM private.old_certificate_points;

INSERT INTO private.certificate_runs
WITH cited AS (
    SELECT
        certificate, exchanger, document -> '$.runs[*]' AS entries,
        unnest(entries) AS entry, unnest(range(len(entries))) AS position
    FROM private.old_certificates
)
SELECT certificate, position, revision_id
FROM cited JOIN private.revisions r
    ON r.exchanger = cited.exchanger
    AND r.run = (entry ->> 'run')
    AND r.revision = (entry ->> 'revision')::INTEGER;

DROP TABLE private.old_certificates;
DROP TABLE private.old_certificate_points;

CREATE VIEW certificate_points AS
SELECT certificate, p.exchanger, run, revision, point, superseded, excluded, fingerprint
FROM private.certificate_points
JOIN private.certificates USING (certificate_id)
JOIN private.all_points p USING (revision_id, point)
ORDER BY certificate, certificate_id, revision_id, position;

CREATE VIEW private.all_certificates AS
WITH counts AS (
    SELECT
        certificate_id, count(*) AS points,
        count(*) FILTER (superseded OR excluded) AS changed_points
    FROM private.certificate_points JOIN private.all_points USING (revision_id, point)
    GROUP BY certificate_id
), corrections AS (
    -- Two benches may each have corrected it.
    SELECT
        supersedes_id AS certificate_id,
        arg_max(certificate, (issued_at, certificate)) AS certificate
    FROM private.certificates
    GROUP BY supersedes_id
)
SELECT
    c.certificate, c.exchanger, c.issued_at, c.decision, points, changed_points,
    earlier.certificate AS supersedes, corrections.certificate AS superseded_by,
    c.hxlab_version, c.document, c.fingerprint, c.merged_from, c.certificate_id, c.pdf
FROM private.certificates c
JOIN counts ON counts.certificate_id = c.certificate_id
LEFT JOIN private.certificates earlier ON earlier.certificate_id = c.supersedes_id
LEFT JOIN corrections ON corrections.certificate_id = c.certificate_id;

CREATE VIEW certificates AS
SELECT * EXCLUDE (certificate_id, pdf) FROM private.all_certificates
ORDER BY certificate, certificate_id;

CREATE OR REPLACE VIEW private.current_revisions AS
SELECT * FROM private.revisions
QUALIFY revision = max(revision) OVER (PARTITION BY exchanger, run);

CREATE OR REPLACE VIEW run_history AS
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
    hxlab_version, revision < max(revision) OVER (PARTITION BY exchanger, run) AS superseded,
    merged_from
FROM private.revisions
JOIN private.sources ON sha256 = source_sha256
LEFT JOIN counts USING (revision_id)
ORDER BY exchanger, run, revision;

CREATE OR REPLACE VIEW runs AS
SELECT * EXCLUDE (superseded) FROM run_history
WHERE NOT superseded
ORDER BY exchanger, tested_at, run;

-- The revision that arrived last may be an old one of another bench.
CREATE OR REPLACE VIEW exchangers AS
WITH described AS (
    SELECT * FROM private.current_revisions
    QUALIFY row_number() OVER (PARTITION BY exchanger ORDER BY stored_at DESC, revision_id DESC) = 1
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

-- What two benches have excluded for the same reason is listed once.
CREATE OR REPLACE VIEW exclusions AS
WITH recorded AS (
    SELECT
        e.exchanger, e.run, coalesce(x.point, e.point) AS point, reason, excluded_at, undone_at,
        CASE
            WHEN undone_at IS NOT NULL THEN 'undone'
            WHEN e.point IS NOT NULL AND x.point IS NULL THEN 'unmatched'
            ELSE 'active'
        END AS state,
        e.exclusion_id
    FROM private.exclusions e
    JOIN private.current_revisions r ON r.exchanger = e.exchanger AND r.run = e.run
    LEFT JOIN private.excluded_points x
        ON x.exclusion_id = e.exclusion_id AND x.revision_id = r.revision_id
)
SELECT * EXCLUDE (exclusion_id) FROM recorded
QUALIFY state <> 'active' OR row_number() OVER (
    PARTITION BY exchanger, run, point, reason, state ORDER BY excluded_at, exclusion_id
) = 1
ORDER BY exclusion_id, point;

CREATE OR REPLACE VIEW cleanings AS
SELECT exchanger, cleaned_at, note, recorded_at FROM private.cleanings
WHERE changes % 2 = 1
ORDER BY exchanger, cleaned_at;
