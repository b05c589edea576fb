-- The archive. Tables are private and may change in a later migration; the views are promised.
--
-- A run is never updated. Each derivation of it is a new revision, and the highest one is current.
-- There are no foreign keys, because DuckDB cannot alter a table that one refers to.

CREATE TABLE private.sources (
    sha256 VARCHAR PRIMARY KEY,
    size_bytes BIGINT NOT NULL,
    head BLOB NOT NULL  -- the first lines, to find the files that this one may have grown from
);

-- The chunks of a source, joined in order, are one Zstandard frame.
CREATE TABLE private.source_chunks (
    sha256 VARCHAR NOT NULL,
    position BIGINT NOT NULL,
    bytes BLOB NOT NULL
);

CREATE TABLE private.rigs (
    sha256 VARCHAR PRIMARY KEY,
    text VARCHAR NOT NULL
);

CREATE TABLE private.revisions (
    revision_id BIGINT PRIMARY KEY,
    exchanger VARCHAR NOT NULL,
    run VARCHAR NOT NULL,
    revision INTEGER NOT NULL,
    cause VARCHAR NOT NULL,
    stored_at TIMESTAMP NOT NULL,
    hxlab_version VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    path VARCHAR NOT NULL,
    sheet VARCHAR,
    source_sha256 VARCHAR NOT NULL,
    rig_file VARCHAR NOT NULL,
    rig_sha256 VARCHAR NOT NULL,
    stated_date TIMESTAMP,  -- the date given for a file that has none of its own
    operator VARCHAR,
    tags VARCHAR[] NOT NULL,
    arrangement VARCHAR NOT NULL,
    area_m2 DOUBLE,
    description VARCHAR,
    manufacturer VARCHAR,
    serial VARCHAR,
    sensors VARCHAR[] NOT NULL,  -- the names of private.readings.readout, in order
    UNIQUE (exchanger, run, revision)
);

CREATE TABLE private.points (
    revision_id BIGINT NOT NULL,
    tested_at TIMESTAMP,
    point VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    flags VARCHAR[] NOT NULL,
    notes VARCHAR NOT NULL,
    hot_in_c DOUBLE, hot_out_c DOUBLE, cold_in_c DOUBLE, cold_out_c DOUBLE,
    hot_flow_kg_s DOUBLE, cold_flow_kg_s DOUBLE, hot_dp_pa DOUBLE, cold_dp_pa DOUBLE,
    barometer_pa DOUBLE, humidity_kg_kg DOUBLE,
    q_hot_w DOUBLE, q_cold_w DOUBLE, q_w DOUBLE, balance_pct DOUBLE, dt_mean_k DOUBLE,
    ua_w_k DOUBLE, k_w_m2k DOUBLE, effectiveness DOUBLE, ntu DOUBLE,
    eta DOUBLE, cold_out_std_c DOUBLE, cold_flow_std_kg_s DOUBLE, q_std_w DOUBLE,
    k_std_w_m2k DOUBLE,
    hot_in_c_u95 DOUBLE, hot_out_c_u95 DOUBLE, cold_in_c_u95 DOUBLE, cold_out_c_u95 DOUBLE,
    hot_flow_kg_s_u95 DOUBLE, cold_flow_kg_s_u95 DOUBLE, hot_dp_pa_u95 DOUBLE,
    cold_dp_pa_u95 DOUBLE, q_hot_w_u95 DOUBLE, q_cold_w_u95 DOUBLE, q_w_u95 DOUBLE,
    balance_pct_u95 DOUBLE, dt_mean_k_u95 DOUBLE, ua_w_k_u95 DOUBLE, k_w_m2k_u95 DOUBLE,
    effectiveness_u95 DOUBLE, ntu_u95 DOUBLE, eta_u95 DOUBLE, cold_out_std_c_u95 DOUBLE,
    cold_flow_std_kg_s_u95 DOUBLE, q_std_w_u95 DOUBLE, k_std_w_m2k_u95 DOUBLE,
    missing_u VARCHAR[],
    from_balance VARCHAR,
    std_rule VARCHAR,
    readings BIGINT,
    first_line BIGINT,
    last_line BIGINT,
    start_s DOUBLE,
    end_s DOUBLE,
    position BIGINT NOT NULL
);

CREATE TABLE private.readings (
    revision_id BIGINT NOT NULL,
    line BIGINT,
    point VARCHAR,
    time_s DOUBLE,
    time TIMESTAMP,
    readout DOUBLE[] NOT NULL
);

CREATE TABLE private.averages (
    revision_id BIGINT NOT NULL,
    point VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    count BIGINT,
    mean DOUBLE,
    sd DOUBLE,
    unit VARCHAR
);

CREATE TABLE private.checks (
    revision_id BIGINT NOT NULL,
    flag VARCHAR,
    severity VARCHAR,
    expectation VARCHAR,
    "column" VARCHAR,
    checked BIGINT,
    failed BIGINT
);

CREATE TABLE private.budget (
    revision_id BIGINT NOT NULL,
    point VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    dof DOUBLE,
    hot_in_c DOUBLE, hot_out_c DOUBLE, cold_in_c DOUBLE, cold_out_c DOUBLE,
    hot_flow_kg_s DOUBLE, cold_flow_kg_s DOUBLE, hot_dp_pa DOUBLE, cold_dp_pa DOUBLE,
    q_hot_w DOUBLE, q_cold_w DOUBLE, q_w DOUBLE, balance_pct DOUBLE, dt_mean_k DOUBLE,
    ua_w_k DOUBLE, k_w_m2k DOUBLE, effectiveness DOUBLE, ntu DOUBLE, eta DOUBLE,
    cold_out_std_c DOUBLE, cold_flow_std_kg_s DOUBLE, q_std_w DOUBLE, k_std_w_m2k DOUBLE
);

CREATE TABLE private.windows (
    revision_id BIGINT NOT NULL,
    point VARCHAR NOT NULL,
    start_s DOUBLE,
    end_s DOUBLE,
    steady BOOLEAN,
    spikes BIGINT,
    note VARCHAR
);

CREATE TABLE private.trace (
    revision_id BIGINT NOT NULL,
    time_s DOUBLE,
    channel VARCHAR,
    value DOUBLE,
    spike BOOLEAN
);

CREATE TABLE private.offsets (
    revision_id BIGINT NOT NULL,
    sensor VARCHAR NOT NULL,
    offset_k DOUBLE,
    corrected BOOLEAN
);

CREATE TABLE private.problems (
    revision_id BIGINT NOT NULL,
    line BIGINT,
    code VARCHAR,
    message VARCHAR NOT NULL
);

CREATE TABLE private.exclusions (
    exclusion_id BIGINT PRIMARY KEY,
    exchanger VARCHAR NOT NULL,
    run VARCHAR NOT NULL,
    point VARCHAR,  -- as it was named then; null for a whole run
    reason VARCHAR NOT NULL,
    excluded_at TIMESTAMP NOT NULL,
    undone_at TIMESTAMP
);

-- What an exclusion of a point means in each revision, since points can be numbered anew.
CREATE TABLE private.excluded_points (
    exclusion_id BIGINT NOT NULL,
    revision_id BIGINT NOT NULL,
    point VARCHAR NOT NULL
);

CREATE TABLE private.fits (
    fit BIGINT PRIMARY KEY,
    exchanger VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    fitted_at TIMESTAMP NOT NULL,
    hxlab_version VARCHAR NOT NULL,
    partial BOOLEAN NOT NULL,
    usable_digest VARCHAR,  -- private.usable_digests at that time
    document JSON NOT NULL
);

CREATE TABLE private.fit_points (
    fit BIGINT NOT NULL,
    revision_id BIGINT NOT NULL,
    point VARCHAR NOT NULL
);

CREATE TABLE private.certificates (
    certificate BIGINT PRIMARY KEY,
    exchanger VARCHAR NOT NULL,
    issued_at TIMESTAMP NOT NULL,
    decision VARCHAR NOT NULL,
    supersedes BIGINT,
    hxlab_version VARCHAR NOT NULL,
    document JSON NOT NULL,
    pdf BLOB NOT NULL
);

CREATE TABLE private.certificate_points (
    certificate BIGINT NOT NULL,
    revision_id BIGINT NOT NULL,
    point VARCHAR NOT NULL
);

CREATE TABLE private.cleanings (
    exchanger VARCHAR NOT NULL,
    cleaned_at TIMESTAMP NOT NULL,
    note VARCHAR NOT NULL,
    recorded_at TIMESTAMP NOT NULL,
    PRIMARY KEY (exchanger, cleaned_at)
);
