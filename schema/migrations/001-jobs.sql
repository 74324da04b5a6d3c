-- A released migration never changes: a new one goes in the next numbered file.
-- Times are milliseconds since 1970.

-- A token is "abut_", a public selector and a secret. Revoking keeps the row.
CREATE TABLE tokens (
    name TEXT PRIMARY KEY,
    selector TEXT NOT NULL UNIQUE,
    sha256 TEXT NOT NULL,
    admin INTEGER NOT NULL,
    created INTEGER NOT NULL,
    revoked INTEGER
);

CREATE TABLE jobs (
    serial INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    owner TEXT NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    created INTEGER NOT NULL,
    started INTEGER,
    finished INTEGER,
    attempts INTEGER NOT NULL DEFAULT 0,
    crashes INTEGER NOT NULL DEFAULT 0,
    threads INTEGER NOT NULL DEFAULT 0,
    bytes INTEGER NOT NULL,
    idempotency_key TEXT,
    body_sha256 TEXT,
    labels TEXT NOT NULL,              -- JSON
    outcome TEXT,                      -- JSON: the status's `summary` or `error`
    step_count INTEGER NOT NULL DEFAULT 0,
    steps TEXT NOT NULL DEFAULT '[]'   -- JSON; last, so that a list need not read it
);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_owner_and_state ON jobs (owner, state);
CREATE INDEX jobs_by_finish ON jobs (finished) WHERE finished IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_key ON jobs (owner, idempotency_key) WHERE idempotency_key IS NOT NULL;

-- Workers that may be alive. A row outlasts its job's cancelling or deletion, so that a restarted
-- daemon still stops the worker.
CREATE TABLE runs (
    id TEXT PRIMARY KEY,
    attempt INTEGER NOT NULL,
    launcher TEXT NOT NULL
);

-- Triggers keep the remaining tables.

-- Deleted jobs whose folders may still exist.
CREATE TABLE trash (id TEXT PRIMARY KEY);

-- Repeats owner and state, so that a filtered list reads only this table.
CREATE TABLE labels (
    key TEXT NOT NULL,
    serial INTEGER NOT NULL,
    value TEXT NOT NULL,
    owner TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (key, serial)
) WITHOUT ROWID;
CREATE INDEX labels_by_value ON labels (key, value, serial, owner, state);

CREATE TABLE tallies (
    state TEXT NOT NULL,
    owner TEXT NOT NULL,
    jobs INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    PRIMARY KEY (state, owner)
) WITHOUT ROWID;

-- The order in which users were last given a worker.
CREATE TABLE turns (
    turn INTEGER PRIMARY KEY AUTOINCREMENT,
    owner TEXT NOT NULL UNIQUE
);

CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN
    INSERT INTO labels
        SELECT key, new.serial, value, new.owner, new.state FROM json_each(new.labels);
    INSERT INTO tallies VALUES (new.state, new.owner, 1, new.bytes)
        ON CONFLICT DO UPDATE SET jobs = jobs + 1, bytes = bytes + new.bytes;
END;

CREATE TRIGGER job_changed AFTER UPDATE OF state, bytes ON jobs BEGIN
    UPDATE labels SET state = new.state
        WHERE key IN (SELECT key FROM json_each(new.labels)) AND serial = new.serial;
    UPDATE tallies SET jobs = jobs - 1, bytes = bytes - old.bytes
        WHERE state = old.state AND owner = old.owner;
    INSERT INTO tallies VALUES (new.state, new.owner, 1, new.bytes)
        ON CONFLICT DO UPDATE SET jobs = jobs + 1, bytes = bytes + new.bytes;
END;

CREATE TRIGGER job_started AFTER UPDATE OF attempts ON jobs BEGIN
    REPLACE INTO turns (owner) VALUES (new.owner);
END;

CREATE TRIGGER job_deleted AFTER DELETE ON jobs BEGIN
    DELETE FROM labels
        WHERE key IN (SELECT key FROM json_each(old.labels)) AND serial = old.serial;
    UPDATE tallies SET jobs = jobs - 1, bytes = bytes - old.bytes
        WHERE state = old.state AND owner = old.owner;
    INSERT INTO trash VALUES (old.id);
END;

CREATE TRIGGER job_ends_once BEFORE UPDATE OF state ON jobs WHEN old.finished IS NOT NULL BEGIN
    SELECT RAISE(ABORT, 'the job has already ended');
END;
