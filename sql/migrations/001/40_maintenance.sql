-- What an operation assumed or did in making a version.
CREATE TABLE facts.version_notes (
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,  -- Order in which the notes were made.
    kind VARCHAR NOT NULL,  -- assumption, note or warning.
    text VARCHAR NOT NULL  -- The note itself.
);

-- How each balanced version was reached.
CREATE TABLE facts.balancings (
    version_id INTEGER NOT NULL,
    method VARCHAR NOT NULL,  -- gras, ras, least-squares or cross-entropy.
    constraints INTEGER NOT NULL,  -- Number of sums that had to hold.
    objective DOUBLE NOT NULL,  -- The distance from the prior that the method minimised.
    residual DOUBLE NOT NULL,  -- Largest miss of any constraint, as a share of the cells in it.
    iterations INTEGER NOT NULL  -- Number of Newton steps taken.
);

-- Each cell that balancing moved.
CREATE TABLE facts.adjustments (
    version_id INTEGER NOT NULL,
    row_kind VARCHAR NOT NULL,
    row_region VARCHAR,
    row_code VARCHAR NOT NULL,
    row_label VARCHAR,
    col_kind VARCHAR NOT NULL,
    col_region VARCHAR,
    col_code VARCHAR NOT NULL,
    col_label VARCHAR,
    before DOUBLE,  -- The cell before balancing. NULL if it was unknown.
    after DOUBLE NOT NULL,  -- The cell after balancing.
    change DOUBLE  -- after less before.
);

-- The parts of the change in each industry between two years. They add up to the whole change.
CREATE TABLE facts.structural_changes (
    run_id INTEGER NOT NULL,
    base_year INTEGER NOT NULL,  -- The year from which the change is measured.
    year INTEGER NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    measure VARCHAR NOT NULL,
    base DOUBLE,  -- The amount in the base year.
    intensity DOUBLE,  -- Change due to the amount per unit of output.
    technology DOUBLE,  -- Change due to domestic inputs per unit of output.
    demand_mix DOUBLE,  -- Change due to the composition of final demand.
    demand_level DOUBLE,  -- Change due to the size of final demand.
    total DOUBLE,  -- The whole change.
    unit VARCHAR
);
