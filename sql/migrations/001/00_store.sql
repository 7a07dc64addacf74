CREATE SCHEMA store;
CREATE SCHEMA facts;
CREATE SCHEMA history;

-- The migrations that this file has been through. The highest is its format version.
CREATE TABLE store.format (
    format_version INTEGER NOT NULL,
    product_version VARCHAR NOT NULL,
    applied_at TIMESTAMP NOT NULL
);

CREATE TABLE store.datasets (
    dataset_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    title VARCHAR,
    unit VARCHAR,
    price_basis VARCHAR,
    price_year INTEGER
);

-- The identity of each account. What can be corrected is in version_accounts.
CREATE TABLE store.accounts (
    account_id INTEGER NOT NULL,
    dataset_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL
);

-- A version's cells are those of base_id, overlaid with its own patches.
CREATE TABLE store.versions (
    version_id INTEGER NOT NULL,
    dataset_id INTEGER NOT NULL,
    year INTEGER,
    version INTEGER NOT NULL,
    parent_id INTEGER,
    base_id INTEGER NOT NULL,
    operation VARCHAR NOT NULL,
    parameters VARCHAR NOT NULL,
    note VARCHAR,
    sources VARCHAR NOT NULL,
    cells BIGINT NOT NULL,
    unknown_cells BIGINT NOT NULL,
    product_version VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL
);

-- The totals spare a scan of the cells. One is NULL where a cell in it is unknown.
CREATE TABLE store.version_accounts (
    version_id INTEGER NOT NULL,
    account_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    label VARCHAR,
    role VARCHAR,
    row_total DOUBLE,
    col_total DOUBLE
);

-- Payments from col_id to row_id. An absent cell is zero and NULL is unknown.
CREATE TABLE store.cells (
    version_id INTEGER NOT NULL,
    row_id INTEGER NOT NULL,
    col_id INTEGER NOT NULL,
    value DOUBLE
);

-- The cells in which a version differs from its base. Zero removes a cell.
CREATE TABLE store.patches (
    version_id INTEGER NOT NULL,
    row_id INTEGER NOT NULL,
    col_id INTEGER NOT NULL,
    value DOUBLE
);

-- Names for versions. Within a year, a tag means the version that it was last put on.
CREATE TABLE store.tags (
    tag_id INTEGER NOT NULL,
    version_id INTEGER NOT NULL,
    tag VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL
);

-- Immutable versions of the tables kept beside the cells. The rows are in facts.<kind>.
CREATE TABLE store.side_tables (
    table_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    dataset_id INTEGER,
    year INTEGER,
    version INTEGER NOT NULL,
    operation VARCHAR NOT NULL,
    parameters VARCHAR NOT NULL,
    note VARCHAR,
    sources VARCHAR NOT NULL,
    product_version VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL
);

-- The last_ columns say how far the warehouse had come, so that a run can be worked out again.
CREATE TABLE store.runs (
    run_id INTEGER NOT NULL,
    study VARCHAR NOT NULL,
    analysis VARCHAR NOT NULL,
    dataset_id INTEGER NOT NULL,
    definition VARCHAR NOT NULL,
    solver VARCHAR,
    residual DOUBLE,
    repeatable BOOLEAN NOT NULL,
    last_version_id INTEGER NOT NULL,
    last_table_id INTEGER NOT NULL,
    last_tag_id INTEGER NOT NULL,
    product_version VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL
);

-- The files that a study named, such as a spreadsheet of events.
CREATE TABLE store.run_files (
    run_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    content BLOB NOT NULL
);

-- What each run, version or side table was made from: a version or a side table in each row.
CREATE TABLE store.inputs (
    owner VARCHAR NOT NULL CHECK (owner IN ('run', 'version', 'table')),
    owner_id INTEGER NOT NULL,
    version_id INTEGER,
    table_id INTEGER
);

-- What a run assumed and what its reader should know.
CREATE TABLE facts.notes (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,  -- Order in which the notes were made.
    year INTEGER,
    kind VARCHAR NOT NULL,  -- assumption, note or warning.
    text VARCHAR NOT NULL  -- The note itself.
);
