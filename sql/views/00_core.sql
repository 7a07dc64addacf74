-- Versions of each dataset's yearly tables.
CREATE VIEW history.versions AS
SELECT
    d.name AS dataset,
    v.year,
    v.version,
    v.version_id,
    v.parent_id,  -- The version_id that this one was made from, if any.
    v.operation,
    v.parameters,
    v.note,
    v.sources,
    v.cells,  -- Number of cells that are not zero.
    v.unknown_cells,  -- Number of cells whose value is unknown.
    v.product_version,
    v.created_at,
    v.version = max(v.version) OVER (PARTITION BY v.dataset_id, v.year) AS is_latest
FROM store.versions v JOIN store.datasets d USING (dataset_id);

-- Datasets, with their units and years.
CREATE VIEW history.datasets AS
SELECT
    d.name AS dataset,
    d.title,  -- What the dataset is, in words.
    d.unit,
    d.price_basis,  -- basic, producers or purchasers. NULL if it was never stated.
    d.price_year,  -- Year of constant prices. NULL for current prices.
    min(v.year) AS first_year,  -- Earliest year stored.
    max(v.year) AS last_year,  -- Latest year stored.
    count(DISTINCT v.year) AS years,  -- Number of years stored.
    true AS is_latest
FROM store.datasets d JOIN store.versions v USING (dataset_id)
GROUP BY ALL;

-- Accounts. Outside the history schema each appears once, as described in the last year that has it.
CREATE VIEW history.accounts AS
SELECT
    v.dataset,
    a.kind,
    a.region,
    a.code,
    x.label,
    x.role,
    x.position,  -- Place in the published order, from 0.
    v.year,
    v.version,
    v.is_latest AND row_number() OVER (
        PARTITION BY a.account_id ORDER BY v.is_latest DESC, v.year DESC NULLS LAST
    ) = 1 AS is_latest
FROM store.version_accounts x
JOIN store.accounts a USING (account_id)
JOIN history.versions v USING (version_id);

-- Payments from the column account to the row account. A cell that is absent is zero.
CREATE VIEW history.cells AS
WITH overlaid (version_id, row_id, col_id, value) AS (
    SELECT v.version_id, c.row_id, c.col_id, c.value
    FROM store.versions v
    JOIN store.cells c ON c.version_id = v.base_id
    ANTI JOIN store.patches p ON p.version_id = v.version_id AND p.row_id = c.row_id AND p.col_id = c.col_id
    UNION ALL
    SELECT version_id, row_id, col_id, value FROM store.patches WHERE value IS DISTINCT FROM 0
)
SELECT
    v.dataset,
    v.year,
    v.version,
    r.kind AS row_kind,
    r.region AS row_region,
    r.code AS row_code,
    rx.label AS row_label,
    c.kind AS col_kind,
    c.region AS col_region,
    c.code AS col_code,
    cx.label AS col_label,
    o.value,  -- The payment, in the dataset's unit. NULL is unknown.
    d.unit,
    v.is_latest
FROM overlaid o
JOIN history.versions v USING (version_id)
JOIN store.datasets d ON d.name = v.dataset
JOIN store.accounts r ON r.account_id = o.row_id
JOIN store.accounts c ON c.account_id = o.col_id
JOIN store.version_accounts rx ON rx.version_id = o.version_id AND rx.account_id = o.row_id
JOIN store.version_accounts cx ON cx.version_id = o.version_id AND cx.account_id = o.col_id;

-- The tables kept beside the cells: satellites, import matrices, concordances and the like.
CREATE VIEW history.side_tables AS
SELECT
    t.kind,  -- Name of the view that holds the rows.
    t.name,
    d.name AS dataset,  -- The dataset that the table belongs to. NULL if it serves any.
    t.year,  -- The year of the dataset that the table belongs to.
    t.version,
    t.table_id,
    t.operation,
    t.parameters,
    t.note,
    t.sources,
    t.product_version,
    t.created_at,
    t.version = max(t.version) OVER (PARTITION BY t.kind, t.name, t.dataset_id, t.year) AS is_latest
FROM store.side_tables t LEFT JOIN store.datasets d USING (dataset_id);

-- Runs of studies.
CREATE VIEW history.runs AS
SELECT
    r.run_id,
    r.study,
    r.analysis,
    d.name AS dataset,
    r.definition,  -- The study's keys, as JSON.
    r.solver,  -- The numerical methods used.
    r.residual,  -- Largest relative residual of any system solved.
    r.product_version,
    r.created_at,
    r.run_id = max(r.run_id) OVER (PARTITION BY r.study) AS is_latest
FROM store.runs r JOIN store.datasets d USING (dataset_id);

-- The exact versions that each run read.
CREATE VIEW history.run_inputs AS
SELECT
    r.run_id,
    r.study,
    coalesce(t.kind, 'cells') AS kind,  -- cells, or the kind of side table.
    t.name,  -- Name of the side table. NULL for cells.
    coalesce(v.dataset, t.dataset) AS dataset,
    coalesce(v.year, t.year) AS year,
    coalesce(v.version, t.version) AS version,
    coalesce(v.operation, t.operation) AS operation,
    coalesce(v.sources, t.sources) AS sources,
    NOT coalesce(v.is_latest, t.is_latest) AS superseded,  -- Whether a newer version of this input exists.
    r.is_latest
FROM store.inputs i
JOIN history.runs r ON i.owner = 'run' AND i.owner_id = r.run_id
LEFT JOIN history.versions v ON v.version_id = i.version_id
LEFT JOIN history.side_tables t ON t.table_id = i.table_id;
