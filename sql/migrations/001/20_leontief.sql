-- Total requirements: the output of the row needed for one unit of final demand for the column.
CREATE TABLE facts.requirements (
    run_id INTEGER NOT NULL,
    year INTEGER,
    basis VARCHAR NOT NULL,  -- commodity-by-commodity, industry-by-commodity or industry-by-industry.
    row_region VARCHAR,  -- Region of the row. NULL for a single economy.
    row_code VARCHAR NOT NULL,  -- Code of the industry or commodity required.
    row_label VARCHAR,  -- Name of the row.
    col_region VARCHAR,  -- Region of the column. NULL for a single economy.
    col_code VARCHAR NOT NULL,  -- Code of the industry or commodity demanded.
    col_label VARCHAR,  -- Name of the column.
    value DOUBLE NOT NULL  -- Output per unit of final demand, imported inputs counted as if made at home.
);

-- The coefficients behind total requirements. Zeros are left out.
CREATE TABLE facts.coefficients (
    run_id INTEGER NOT NULL,
    year INTEGER,
    matrix VARCHAR NOT NULL,  -- market-shares (industry by commodity) or direct-requirements (input by industry).
    row_region VARCHAR,  -- Region of the row. NULL for a single economy.
    row_code VARCHAR NOT NULL,  -- Code of the row.
    row_label VARCHAR,  -- Name of the row.
    col_region VARCHAR,  -- Region of the column. NULL for a single economy.
    col_code VARCHAR NOT NULL,  -- Code of the column.
    col_label VARCHAR,  -- Name of the column.
    value DOUBLE NOT NULL  -- The row's part of one unit of the column's output.
);

-- What one unit of final demand for an industry's output does to the whole economy.
CREATE TABLE facts.multipliers (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    measure VARCHAR NOT NULL,
    type VARCHAR NOT NULL,  -- I counts supply chains, and II also counts the spending of wages.
    direct DOUBLE,  -- The industry's own amount of the measure per unit of output.
    effect DOUBLE,  -- The economy's amount of the measure per unit of final demand. NULL is unknown.
    ratio DOUBLE,  -- effect / direct. NULL where direct is zero.
    unit VARCHAR,  -- Unit of the measure. Effects are in this unit per unit of the dataset.
    industry_output DOUBLE NOT NULL  -- The industry's observed output, for weighting averages.
);

-- What each scenario does to each industry. Households have a row where they pay wages or emit.
CREATE TABLE facts.impacts (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    measure VARCHAR NOT NULL,
    direct DOUBLE,  -- Change in the industries that meet the new demand.
    indirect DOUBLE,  -- Change along their supply chains.
    induced DOUBLE,  -- Change from the spending of wages. NULL if households were not closed.
    total DOUBLE,  -- Direct, indirect and (where closed) induced together. NULL is unknown.
    unit VARCHAR
);

-- Output round by round through the supply chain, without the spending of wages.
CREATE TABLE facts.rounds (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    round INTEGER NOT NULL,  -- 0 is the direct effect, 1 its suppliers, 2 theirs.
    output DOUBLE NOT NULL,  -- Change in the output of all industries in this round.
    remainder DOUBLE NOT NULL  -- Change still to come in all later rounds.
);
