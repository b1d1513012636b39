-- +goose Up

-- One row. It marks the database as ours, and hands out the ids of runs.
CREATE TABLE gsesim (last_run INTEGER NOT NULL);
INSERT INTO gsesim VALUES (0);

-- What filters scan, kept narrow. The rest of a run is in run_details.
CREATE TABLE runs (
    id              INTEGER PRIMARY KEY,
    name            TEXT NOT NULL,
    game            TEXT NOT NULL,
    model           TEXT NOT NULL,
    solver          TEXT NOT NULL,
    seed            BIGINT NOT NULL,
    status          TEXT NOT NULL,
    concept         TEXT NOT NULL,
    objective       DOUBLE PRECISION,
    start_objective DOUBLE PRECISION,
    is_global       BOOLEAN NOT NULL,
    follower_gap    DOUBLE PRECISION,
    violation       DOUBLE PRECISION,
    stationarity    DOUBLE PRECISION,
    iterations      BIGINT NOT NULL,
    responses       BIGINT NOT NULL,
    seconds         DOUBLE PRECISION,
    parent_id       INTEGER REFERENCES runs (id) ON DELETE SET NULL,
    instance        TEXT NOT NULL,
    fingerprint     TEXT NOT NULL,
    started         TEXT NOT NULL,
    finished        TEXT
);
CREATE INDEX runs_running ON runs (id) WHERE status = 'running';
CREATE INDEX runs_by_fingerprint ON runs (fingerprint);
CREATE INDEX runs_by_parent ON runs (parent_id) WHERE parent_id IS NOT NULL;

CREATE TABLE run_details (
    run_id   INTEGER PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    uid      TEXT NOT NULL UNIQUE, -- stays with the run in other databases
    message  TEXT NOT NULL,
    decision TEXT NOT NULL,        -- JSON list
    facts    TEXT NOT NULL,        -- JSON: problem, certificate, optima, limits, versions
    trail    TEXT NOT NULL,        -- checksum of the iterates
    seal     TEXT NOT NULL         -- checksum of the whole record, tags aside
);

-- The named values that filters reach as params.x, options.x, tags.x and leader.x.
CREATE TABLE settings (
    run_id INTEGER NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
    scope  TEXT NOT NULL,
    name   TEXT NOT NULL,
    kind   TEXT NOT NULL,
    text   TEXT NOT NULL,    -- for a table, its origin
    number DOUBLE PRECISION, -- for a table, its rows
    PRIMARY KEY (run_id, scope, name)
);
CREATE INDEX settings_by_value ON settings (scope, name, number, run_id);

CREATE TABLE iterates (
    run_id         INTEGER NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
    iteration      INTEGER NOT NULL,
    objective      DOUBLE PRECISION,
    residual       DOUBLE PRECISION,
    violation      DOUBLE PRECISION,
    stationarity   DOUBLE PRECISION,
    step           DOUBLE PRECISION,
    mean_objective DOUBLE PRECISION,
    decision       TEXT NOT NULL,  -- JSON list
    snapshot       BYTEA NOT NULL, -- packed aggregates, objectives and decisions
    PRIMARY KEY (run_id, iteration)
);

-- Input tables, model files and result tables, each stored once.
CREATE TABLE contents (hash TEXT PRIMARY KEY);

-- A stretch of one column: a JSON list, which views can read, or packed.
CREATE TABLE chunks (
    hash      TEXT NOT NULL REFERENCES contents (hash) ON DELETE CASCADE,
    place     INTEGER NOT NULL,
    first_row BIGINT NOT NULL,
    name      TEXT NOT NULL,
    is_text   BOOLEAN NOT NULL,
    cells     TEXT,
    packed    BYTEA,
    PRIMARY KEY (hash, place, first_row)
);

CREATE TABLE run_tables (
    run_id    INTEGER NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
    scope     TEXT NOT NULL, -- params, options, model or result
    place     INTEGER NOT NULL,
    name      TEXT NOT NULL,
    hash      TEXT NOT NULL REFERENCES contents (hash),
    row_count BIGINT NOT NULL,
    help      TEXT NOT NULL,
    role      TEXT NOT NULL,
    legend    TEXT NOT NULL, -- JSON: the help and role of each column
    PRIMARY KEY (run_id, scope, place)
);
CREATE INDEX run_tables_by_hash ON run_tables (hash);
