-- Each cell of a table over its column's total. Zeros are left out.
CREATE TABLE facts.column_coefficients (
    table_id INTEGER NOT NULL,
    row_kind VARCHAR NOT NULL,
    row_region VARCHAR,
    row_code VARCHAR NOT NULL,
    col_kind VARCHAR NOT NULL,
    col_region VARCHAR,
    col_code VARCHAR NOT NULL,
    value DOUBLE  -- The row's part of one unit of the column's payments. NULL is unknown.
);
