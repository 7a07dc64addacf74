-- Each cut with the compensation that holds the criterion constant.
CREATE TABLE facts.substitutions (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    criterion VARCHAR,  -- The measure that is held constant for the nation. NULL if nothing compensates.
    cut DOUBLE NOT NULL,  -- Spending or transfers cut, tax forgone on base-year incomes, or the cost of abatement.
    compensation DOUBLE,  -- Spending or transfers added, or tax raised on base-year incomes. Negative if lowered.
    unit VARCHAR,
    cut_name VARCHAR NOT NULL,  -- Name of the cut in the study.
    cut_kind VARCHAR NOT NULL,  -- spending, transfers, tax or abatement.
    cut_base DOUBLE,  -- Base-year amount of what is cut. NULL for a new programme.
    cut_rate DOUBLE,  -- Change in the average rate if the cut is of a tax: -0.01 is one point lower.
    compensation_name VARCHAR,  -- Name of the compensation in the study.
    compensation_kind VARCHAR,  -- spending, transfers or tax.
    compensation_base DOUBLE,  -- Base-year amount of what compensates. NULL for a new programme.
    compensation_rate DOUBLE  -- Change in the average rate if a tax compensates: 0.01 is one point higher.
);

-- What each substitution does, to the nation and to each region. Items add to their total and regions to the nation.
CREATE TABLE facts.policy_effects (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    region VARCHAR,
    measure VARCHAR NOT NULL,
    item VARCHAR,  -- An industry, occupation or other part of the measure. NULL for the total.
    label VARCHAR,  -- Name of the item.
    base DOUBLE,  -- The model's solution before the policy. NULL is unknown.
    change DOUBLE,  -- Net change: cut_effect + compensation_effect. NULL is unknown.
    cut_effect DOUBLE,  -- Gross change from the cut alone.
    compensation_effect DOUBLE,  -- Gross change that the compensation adds.
    change_without_induced DOUBLE,  -- Net change if the labour and capital income that it generates is not spent.
    cut_without_induced DOUBLE,  -- The cut's part of change_without_induced.
    compensation_without_induced DOUBLE,  -- The compensation's part of change_without_induced.
    unit VARCHAR,
    satellite VARCHAR  -- The satellite that the measure comes from. NULL for the model's own measures.
);

-- The rows of policy_effects for groups of industries, groups of regions, or both.
CREATE TABLE facts.grouped_policy_effects (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    region_groups VARCHAR,  -- The concordance that groups the regions. NULL if they are not grouped.
    industry_groups VARCHAR,  -- The concordance that groups the industries, or local-national. NULL if not grouped.
    region VARCHAR,  -- Code of the region or group. NULL for the nation.
    region_label VARCHAR,  -- Name of the group of regions.
    measure VARCHAR NOT NULL,
    item VARCHAR,  -- A group of industries or other part of the measure. NULL for the total.
    label VARCHAR,  -- Name of the item.
    base DOUBLE,  -- The model's solution before the policy. NULL is unknown.
    change DOUBLE,  -- Net change: cut_effect + compensation_effect. NULL is unknown.
    cut_effect DOUBLE,  -- Gross change from the cut alone.
    compensation_effect DOUBLE,  -- Gross change that the compensation adds.
    change_without_induced DOUBLE,  -- Net change if the labour and capital income that it generates is not spent.
    cut_without_induced DOUBLE,  -- The cut's part of change_without_induced.
    compensation_without_induced DOUBLE,  -- The compensation's part of change_without_induced.
    unit VARCHAR,
    satellite VARCHAR  -- The satellite that the measure comes from. NULL for the model's own measures.
);

-- First-round price changes where a substitution changes a tax on business or consumption, or requires abatement.
CREATE TABLE facts.policy_prices (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,  -- activity for an industry's price, else the kind of final user whose purchases are priced.
    code VARCHAR NOT NULL,
    label VARCHAR,
    change DOUBLE  -- Relative change in the price: 0.01 is 1% dearer.
);

-- The parameters of a substitution study, and where each came from.
CREATE TABLE facts.policy_parameters (
    run_id INTEGER NOT NULL,
    parameter VARCHAR NOT NULL,  -- The study key, or autonomous_consumption.
    value DOUBLE NOT NULL,  -- An amount, or a rate averaged over industries.
    source VARCHAR NOT NULL  -- study, satellite, table, calibrated or default.
);
