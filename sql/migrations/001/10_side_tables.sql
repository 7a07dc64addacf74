-- Quantities attached to a dataset's accounts, such as jobs, occupations and emissions.
CREATE TABLE facts.satellites (
    table_id INTEGER NOT NULL,
    measure VARCHAR NOT NULL,
    item VARCHAR,  -- A part of the measure, such as one occupation. Items add up; NULL if there are none.
    item_label VARCHAR,  -- Name of the item.
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    value DOUBLE,  -- The quantity in the year. NULL is unknown.
    unit VARCHAR
);

-- The imported part of each cell of a dataset's use table.
CREATE TABLE facts.import_matrices (
    table_id INTEGER NOT NULL,
    row_kind VARCHAR NOT NULL,
    row_region VARCHAR,
    row_code VARCHAR NOT NULL,
    col_kind VARCHAR NOT NULL,
    col_region VARCHAR,
    col_code VARCHAR NOT NULL,
    value DOUBLE  -- Imports of the row's product by the column, in the dataset's unit. NULL is unknown.
);

-- Mappings from one classification to another.
CREATE TABLE facts.concordances (
    table_id INTEGER NOT NULL,
    source VARCHAR NOT NULL,  -- Code in the classification mapped from.
    target VARCHAR NOT NULL,  -- Code in the classification mapped to.
    target_label VARCHAR,  -- Name of the target.
    weight DOUBLE  -- Relative part of the source that goes to this target. NULL if none was given.
);

-- How an activity, a purchase or an income is spread over regions.
CREATE TABLE facts.distributions (
    table_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR NOT NULL,
    code VARCHAR,  -- What is distributed, such as an industry. NULL if the table has one quantity.
    value DOUBLE,  -- The region's amount or share. NULL is unknown.
    unit VARCHAR
);

-- The commodities and margins behind each category of spending.
CREATE TABLE facts.bridges (
    table_id INTEGER NOT NULL,
    year INTEGER,
    category VARCHAR NOT NULL,  -- Code of the category of spending.
    category_label VARCHAR,  -- Name of the category.
    code VARCHAR NOT NULL,  -- Code of the commodity bought.
    component VARCHAR NOT NULL,  -- producer, transport, wholesale or retail. They add to the purchasers' value.
    value DOUBLE,  -- Spending on this component. NULL is unknown.
    unit VARCHAR
);

-- Yearly series, such as price indexes and population.
CREATE TABLE facts.series (
    table_id INTEGER NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR,
    code VARCHAR,  -- Which of the table's series this is, such as an industry. NULL if there is only one.
    value DOUBLE,  -- The year's value. NULL is unknown.
    unit VARCHAR
);
