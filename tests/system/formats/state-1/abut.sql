PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE tokens (
    name TEXT PRIMARY KEY,
    selector TEXT NOT NULL UNIQUE,
    sha256 TEXT NOT NULL,
    admin INTEGER NOT NULL,
    created INTEGER NOT NULL,
    revoked INTEGER
);
INSERT INTO tokens VALUES('admin','faa80f18c6a9acee','c8b7c47dd06f7146a2f22b29fc6513e4c15a0c95cb391b79b60a5b09d7c52a7b',1,1797749941849,NULL);
INSERT INTO tokens VALUES('ana','c170acc4b7f8c904','a16b28b17f011d4ab06dbdbfc1fa0b303f18b71796294c0f8eb7615ce20ee870',0,1797749941909,1797749943632);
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
INSERT INTO jobs VALUES(1,'b017c47e5513d993','admin','done','succeeded',1797749941945,1797749941959,1797749943385,1,0,1,3998,'first','0d1d8b5bb9a55460b61800005aba7d9e9a9e30ab66876c04cc87e2508bf15194','{"part":"seat"}','{"relative_error":2.4855678494409901e-12,"guaranteed":true,"target_met":null,"stopped_by":"single_solve"}',1,'[{"elements":4,"dofs":10,"error":2.4855678494409901e-12,"iterations":0,"seconds":{"mesh":0.028377304000059701,"solve":0.0015422569999827801,"estimate":0.0011095879999629701,"output":0.0017405029998371899,"total":0.032769651999842601}}]');
INSERT INTO jobs VALUES(2,'34a5ab664696a2c3','ana','lost','failed',1797749943401,1797749943412,1797749943545,1,0,1,1195,NULL,NULL,'{}','{"code":"no_equilibrium","message":"body \"block\" has no equilibrium: the loads move it along (0, 1), and pull or tip it off its contacts, which can only push. Add a support, or check the loads'' signs (a positive pressure pushes)"}',0,'[]');
INSERT INTO jobs VALUES(3,'0b40f4ab7f15a11b','admin','interrupted','running',1797749943879,1797749943923,NULL,1,0,1,535,NULL,NULL,'{"script":"await"}',NULL,0,'[]');
INSERT INTO jobs VALUES(4,'49124e2191983da0','admin','dropped','cancelled',1797749944115,NULL,1797749944119,0,0,0,514,NULL,NULL,'{}',NULL,0,'[]');
INSERT INTO jobs VALUES(5,'02792170906b08d3','admin','waiting','queued',1797749944122,NULL,NULL,0,0,0,514,NULL,NULL,'{}',NULL,0,'[]');
CREATE TABLE runs (
    id TEXT PRIMARY KEY,
    attempt INTEGER NOT NULL,
    launcher TEXT NOT NULL
);
INSERT INTO runs VALUES('0b40f4ab7f15a11b',1,'local');
CREATE TABLE trash (id TEXT PRIMARY KEY);
CREATE TABLE labels (
    key TEXT NOT NULL,
    serial INTEGER NOT NULL,
    value TEXT NOT NULL,
    owner TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (key, serial)
) WITHOUT ROWID;
INSERT INTO labels VALUES('part',1,'seat','admin','succeeded');
INSERT INTO labels VALUES('script',3,'await','admin','running');
CREATE TABLE tallies (
    state TEXT NOT NULL,
    owner TEXT NOT NULL,
    jobs INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    PRIMARY KEY (state, owner)
) WITHOUT ROWID;
INSERT INTO tallies VALUES('cancelled','admin',1,514);
INSERT INTO tallies VALUES('failed','ana',1,1195);
INSERT INTO tallies VALUES('queued','admin',1,514);
INSERT INTO tallies VALUES('queued','ana',0,0);
INSERT INTO tallies VALUES('running','admin',1,535);
INSERT INTO tallies VALUES('running','ana',0,0);
INSERT INTO tallies VALUES('succeeded','admin',1,3998);
CREATE TABLE turns (
    turn INTEGER PRIMARY KEY AUTOINCREMENT,
    owner TEXT NOT NULL UNIQUE
);
INSERT INTO turns VALUES(2,'ana');
INSERT INTO turns VALUES(3,'admin');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('jobs',5);
INSERT INTO sqlite_sequence VALUES('turns',3);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_owner_and_state ON jobs (owner, state);
CREATE INDEX jobs_by_finish ON jobs (finished) WHERE finished IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_key ON jobs (owner, idempotency_key) WHERE idempotency_key IS NOT NULL;
CREATE INDEX labels_by_value ON labels (key, value, serial, owner, state);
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
COMMIT;
PRAGMA user_version = 1;
