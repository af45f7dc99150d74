-- Format 1. A new store starts with it and is migrated, so that new and old stores are alike.

CREATE TABLE settings (
    key   TEXT PRIMARY KEY,
    value TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE collections (
    name        TEXT PRIMARY KEY,
    position    INTEGER NOT NULL,
    description TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE files (
    id         INTEGER PRIMARY KEY,
    location   TEXT NOT NULL,
    relative   TEXT NOT NULL,
    source     TEXT NOT NULL,
    collection TEXT NOT NULL,
    digest     TEXT NOT NULL,
    settings   TEXT NOT NULL,
    statements INTEGER NOT NULL,
    helped     INTEGER NOT NULL
);
CREATE INDEX files_by_location ON files (location);
CREATE INDEX files_by_relative ON files (relative);
CREATE INDEX files_by_digest ON files (digest, source);

CREATE TABLE hypergraphs (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    name        TEXT NOT NULL,
    occurrences INTEGER NOT NULL DEFAULT 0,
    vertices    INTEGER NOT NULL,
    edges       INTEGER NOT NULL,
    arity       INTEGER,
    degree      INTEGER,
    bip         INTEGER,
    bmip3       INTEGER,
    bmip4       INTEGER,
    vc_dim      INTEGER,
    hw_lower    NUMERIC,
    hw_upper    NUMERIC,
    ghw_lower   NUMERIC,
    ghw_upper   NUMERIC,
    fhw_lower   NUMERIC,
    fhw_upper   NUMERIC,
    collections TEXT NOT NULL DEFAULT '[]',
    classes     TEXT NOT NULL DEFAULT '[]',
    invariant   INTEGER NOT NULL,
    effort      INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX hypergraphs_by_invariant ON hypergraphs (invariant);

CREATE TABLE structures (
    hypergraph INTEGER PRIMARY KEY REFERENCES hypergraphs,
    edges      TEXT NOT NULL
);

CREATE TABLE bounds (
    hypergraph    INTEGER NOT NULL REFERENCES hypergraphs,
    measure       TEXT NOT NULL,
    lower         TEXT NOT NULL,
    lower_by      TEXT NOT NULL,
    upper         TEXT,
    seconds       REAL NOT NULL,
    decomposition TEXT,
    PRIMARY KEY (hypergraph, measure)
);

CREATE TABLE occurrences (
    id         INTEGER PRIMARY KEY,
    file       INTEGER NOT NULL REFERENCES files,
    hypergraph INTEGER NOT NULL REFERENCES hypergraphs,
    name       TEXT NOT NULL,
    collection TEXT NOT NULL,
    class      TEXT NOT NULL,
    source     TEXT NOT NULL,
    line       INTEGER NOT NULL,
    count      INTEGER NOT NULL,
    notes      TEXT NOT NULL,
    text       TEXT
);
CREATE INDEX occurrences_by_file ON occurrences (file);
CREATE INDEX occurrences_by_hypergraph ON occurrences (hypergraph, collection, class, count, name);

CREATE TABLE problems (
    file     INTEGER NOT NULL REFERENCES files,
    source   TEXT NOT NULL,
    line     INTEGER,
    severity TEXT NOT NULL,
    cause    TEXT NOT NULL,
    message  TEXT NOT NULL
);
CREATE INDEX problems_by_file ON problems (file);
