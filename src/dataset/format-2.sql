-- From format 1 to 2. docs/dataset.md explains each table.

-- A row is now a member of an archive, or a whole file. One of format 1 has no length.
ALTER TABLE files ADD COLUMN path TEXT;
ALTER TABLE files ADD COLUMN member TEXT NOT NULL DEFAULT '';
ALTER TABLE files ADD COLUMN length INTEGER;
ALTER TABLE files ADD COLUMN content TEXT;
ALTER TABLE files ADD COLUMN is_log INTEGER NOT NULL DEFAULT 0;
ALTER TABLE files ADD COLUMN is_copy INTEGER NOT NULL DEFAULT 0;
ALTER TABLE files ADD COLUMN has_left INTEGER NOT NULL DEFAULT 0;
ALTER TABLE files ADD COLUMN accounts TEXT;
ALTER TABLE files ADD COLUMN tail_accounts TEXT;
DROP INDEX files_by_location;
DROP INDEX files_by_relative;
DROP INDEX files_by_digest;

CREATE TABLE memories (
    file     INTEGER PRIMARY KEY REFERENCES files,
    sketch   TEXT,
    resume   TEXT,
    evidence TEXT NOT NULL
);

ALTER TABLE hypergraphs ADD COLUMN cyclic INTEGER;
ALTER TABLE hypergraphs ADD COLUMN tables TEXT;

ALTER TABLE bounds ADD COLUMN proof TEXT;
ALTER TABLE bounds ADD COLUMN checked INTEGER NOT NULL DEFAULT 0;

CREATE TABLE statements (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    key        BLOB NOT NULL UNIQUE,
    count      INTEGER NOT NULL,
    total_ms   REAL,
    max_ms     REAL,
    first_seen INTEGER,
    last_seen  INTEGER,
    incomplete INTEGER NOT NULL,
    cyclic     INTEGER NOT NULL
);
CREATE INDEX statements_by_count ON statements (cyclic, count);
CREATE INDEX statements_by_time ON statements (cyclic, total_ms);

CREATE TABLE texts (
    id     INTEGER PRIMARY KEY REFERENCES statements,
    tables TEXT NOT NULL,
    text   TEXT NOT NULL
);
CREATE VIRTUAL TABLE text_index USING fts5(
    text, content = texts, content_rowid = id, detail = none, columnsize = 0,
    tokenize = "ascii tokenchars '_'"
);
INSERT INTO text_index (text_index, rank) VALUES ('secure-delete', 1);

-- What the last records of a log gave is its tail, and is taken back when the log grows.
CREATE TABLE executions (
    file       INTEGER NOT NULL REFERENCES files,
    statement  INTEGER NOT NULL REFERENCES statements,
    line       INTEGER NOT NULL,
    count      INTEGER NOT NULL,
    total_ms   REAL,
    max_ms     REAL,
    first_seen INTEGER,
    last_seen  INTEGER,
    incomplete INTEGER NOT NULL,
    is_tail    INTEGER NOT NULL
);
CREATE INDEX executions_by_file ON executions (file, is_tail);
CREATE INDEX executions_by_statement ON executions (statement);

CREATE TABLE hours (
    file       INTEGER NOT NULL REFERENCES files,
    is_tail    INTEGER NOT NULL,
    hour       INTEGER NOT NULL,
    hypergraph INTEGER NOT NULL,
    count      INTEGER NOT NULL,
    total_ms   REAL NOT NULL,
    PRIMARY KEY (file, is_tail, hour, hypergraph)
) WITHOUT ROWID;

ALTER TABLE occurrences ADD COLUMN statement INTEGER REFERENCES statements;
ALTER TABLE occurrences ADD COLUMN position INTEGER NOT NULL DEFAULT 0;
ALTER TABLE occurrences ADD COLUMN runs INTEGER;
ALTER TABLE occurrences ADD COLUMN tail_runs INTEGER;
ALTER TABLE occurrences ADD COLUMN is_tail INTEGER NOT NULL DEFAULT 0;
CREATE INDEX occurrences_by_statement ON occurrences (statement, file, hypergraph) WHERE statement IS NOT NULL;
CREATE INDEX occurrences_by_tail ON occurrences (file) WHERE tail_runs IS NOT NULL;

ALTER TABLE problems ADD COLUMN is_tail INTEGER NOT NULL DEFAULT 0;

-- For search: the words of a hypergraph's queries, and its names without their numbers.
CREATE TABLE words (
    word       TEXT NOT NULL,
    hypergraph INTEGER NOT NULL,
    PRIMARY KEY (word, hypergraph)
) WITHOUT ROWID;

CREATE TABLE stems (
    hypergraph INTEGER NOT NULL,
    stem       TEXT NOT NULL,
    PRIMARY KEY (hypergraph, stem)
) WITHOUT ROWID;
