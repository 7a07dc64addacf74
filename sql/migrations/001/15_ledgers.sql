-- The payments of each ledger, one row each.
CREATE TABLE facts.transactions (
    table_id INTEGER NOT NULL,
    date DATE NOT NULL,  -- Day of the payment.
    payer VARCHAR,  -- Who paid, as the ledger writes it.
    payee VARCHAR,  -- Who was paid, as the ledger writes it.
    amount DOUBLE,  -- The payment. NULL is unknown.
    details VARCHAR  -- The ledger's other columns, as a JSON object of texts.
);

-- The account that each payer or payee was counted under when ledgers were rolled up.
CREATE TABLE facts.parties (
    table_id INTEGER NOT NULL,
    party VARCHAR NOT NULL,  -- A payer or payee, as the ledger writes it.
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL
);
