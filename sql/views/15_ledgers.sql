-- The transactions behind each cell of a rolled-up ledger. An unmapped party's account is NULL.
CREATE VIEW history.cell_transactions AS
WITH rolled AS (
    SELECT *, version = max(version) OVER (PARTITION BY dataset, year) AS newest
    FROM history.versions WHERE operation = 'roll-up'
), used AS (
    SELECT i.owner_id AS version_id, s.table_id, s.kind, s.name
    FROM store.inputs i JOIN store.side_tables s USING (table_id) WHERE i.owner = 'version'
)
SELECT
    v.dataset,
    v.year,
    v.version,
    r.kind AS row_kind,
    r.region AS row_region,
    r.code AS row_code,
    c.kind AS col_kind,
    c.region AS col_region,
    c.code AS col_code,
    l.name AS ledger,  -- Name of the ledger.
    t.date,  -- Day of the payment.
    t.payer,  -- Who paid, as the ledger writes it.
    t.payee,  -- Who was paid, as the ledger writes it.
    t.amount,  -- The payment. NULL is unknown.
    t.details,  -- The ledger's other columns, as a JSON object of texts.
    v.newest AS is_latest
FROM rolled v
JOIN used l ON l.version_id = v.version_id AND l.kind = 'transactions'
JOIN used m ON m.version_id = v.version_id AND m.kind = 'parties'
JOIN facts.transactions t ON t.table_id = l.table_id AND year(t.date) = v.year
LEFT JOIN facts.parties r ON r.table_id = m.table_id AND r.party = t.payee
LEFT JOIN facts.parties c ON c.table_id = m.table_id AND c.party = t.payer;
