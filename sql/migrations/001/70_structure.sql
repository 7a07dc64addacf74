-- The accounts of a study of structure, and which of them it put inside the model.
CREATE TABLE facts.sam_accounts (
    run_id INTEGER NOT NULL,
    year INTEGER,
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    status VARCHAR NOT NULL,  -- endogenous, exogenous, or fixed (its output is given and its exports adjust).
    income DOUBLE NOT NULL,  -- All that the account receives.
    spending DOUBLE NOT NULL,  -- All that the account pays, of which its shares are taken.
    injection DOUBLE  -- What it receives from exogenous accounts. NULL if it is exogenous itself.
);

-- The linear spending functions of accounts whose marginal behaviour a study gave.
CREATE TABLE facts.sam_propensities (
    run_id INTEGER NOT NULL,
    year INTEGER,
    row_kind VARCHAR NOT NULL,
    row_region VARCHAR,
    row_code VARCHAR NOT NULL,
    row_label VARCHAR,
    col_kind VARCHAR NOT NULL,
    col_region VARCHAR,
    col_code VARCHAR NOT NULL,
    col_label VARCHAR,
    average DOUBLE NOT NULL,  -- The payment as a share of the payer's total.
    marginal DOUBLE NOT NULL,  -- The payment out of an extra unit of the payer's income.
    intercept DOUBLE NOT NULL  -- The observed payment less marginal times the payer's total.
);

-- What one unit injected into an account does to each endogenous account.
CREATE TABLE facts.sam_multipliers (
    run_id INTEGER NOT NULL,
    year INTEGER,
    injection_kind VARCHAR NOT NULL,  -- Kind of the account that gets the injection.
    injection_region VARCHAR,  -- Region of the account that gets the injection. NULL for a single economy.
    injection_code VARCHAR NOT NULL,  -- Code of the account that gets the injection.
    injection_label VARCHAR,  -- Name of the account that gets the injection.
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    block VARCHAR NOT NULL,  -- The account's block: production, factors or institutions, or one of two regions.
    total DOUBLE NOT NULL,  -- The multiplier M: identity + transfer + open_loop + closed_loop.
    identity DOUBLE NOT NULL,  -- The injection itself: 1 for the account that gets it, else 0.
    transfer DOUBLE NOT NULL,  -- M1 - I: the part that never leaves the injection's block.
    open_loop DOUBLE NOT NULL,  -- (M2 - I) M1: the part that crosses to other blocks.
    closed_loop DOUBLE NOT NULL,  -- (M3 - I) M2 M1: the part that has gone full circle at least once.
    m1 DOUBLE NOT NULL,  -- The entry of M1, where M = M3 M2 M1 as a product of matrices.
    m2 DOUBLE NOT NULL,  -- The entry of M2.
    m3 DOUBLE NOT NULL  -- The entry of M3.
);

-- Where one unit injected into an account leaves the model in the end.
CREATE TABLE facts.sam_leakages (
    run_id INTEGER NOT NULL,
    year INTEGER,
    injection_kind VARCHAR NOT NULL,  -- Kind of the account that gets the injection.
    injection_region VARCHAR,  -- Region of the account that gets the injection. NULL for a single economy.
    injection_code VARCHAR NOT NULL,  -- Code of the account that gets the injection.
    injection_label VARCHAR,  -- Name of the account that gets the injection.
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    value DOUBLE NOT NULL  -- What the exogenous account receives, or the demand that a fixed account takes from exports.
);

-- What each injection scenario does to each account.
CREATE TABLE facts.injection_effects (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    status VARCHAR NOT NULL,  -- endogenous, exogenous, or fixed (its output is given and its exports adjust).
    base DOUBLE NOT NULL,  -- The account's total before the scenario.
    injection DOUBLE NOT NULL,  -- What the scenario pays the account before anything is spent again.
    change DOUBLE NOT NULL,  -- Change in the total. For an exogenous account, what leaks to it.
    relative DOUBLE,  -- change / base. NULL where base is zero.
    exports DOUBLE  -- Change in the net exports of a fixed account. NULL for the others.
);

-- What each injection scenario does to the industries together, and to households together.
CREATE TABLE facts.injection_totals (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,  -- output, labour_income, value_added, a satellite, or household_income.
    base DOUBLE,  -- The amount before the scenario. NULL is unknown.
    change DOUBLE,  -- Its change. NULL is unknown.
    unit VARCHAR
);

-- Miyazawa's multipliers: the change in the row's total for one unit injected into the column.
CREATE TABLE facts.miyazawa (
    run_id INTEGER NOT NULL,
    year INTEGER,
    block VARCHAR NOT NULL,  -- income-by-income (K), first-round (VBC), income-by-demand, output-by-income or output-by-demand.
    row_kind VARCHAR NOT NULL,  -- Kind of the account or income group that gains.
    row_region VARCHAR,  -- Region of the account or income group that gains. NULL for a single economy.
    row_code VARCHAR NOT NULL,  -- Code of the account or income group that gains.
    row_label VARCHAR,  -- Name of the account or income group that gains.
    col_kind VARCHAR NOT NULL,  -- Kind of the account or income group that gets the injection.
    col_region VARCHAR,  -- Region of the account or income group that gets the injection. NULL for a single economy.
    col_code VARCHAR NOT NULL,  -- Code of the account or income group that gets the injection.
    col_label VARCHAR,  -- Name of the account or income group that gets the injection.
    value DOUBLE NOT NULL  -- The multiplier.
);

-- Each income group's base income, traced to the exogenous spending that gives rise to it.
CREATE TABLE facts.income_sources (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    source_kind VARCHAR NOT NULL,  -- Kind of the exogenous account that spends.
    source_region VARCHAR,  -- Region of the exogenous account that spends. NULL for a single economy.
    source_code VARCHAR NOT NULL,  -- Code of the exogenous account that spends.
    source_label VARCHAR,  -- Name of the exogenous account that spends.
    entry_region VARCHAR,  -- Region of the accounts on which it spends. NULL for a single economy.
    income DOUBLE NOT NULL  -- The group's income that follows from this spending.
);

-- The strongest paths by which an injection into one account reaches another.
CREATE TABLE facts.structural_paths (
    run_id INTEGER NOT NULL,
    year INTEGER,
    origin_kind VARCHAR NOT NULL,  -- Kind of the account that gets the injection.
    origin_region VARCHAR,  -- Region of the account that gets the injection. NULL for a single economy.
    origin_code VARCHAR NOT NULL,  -- Code of the account that gets the injection.
    origin_label VARCHAR,  -- Name of the account that gets the injection.
    destination_kind VARCHAR NOT NULL,  -- Kind of the account that is reached.
    destination_region VARCHAR,  -- Region of the account that is reached. NULL for a single economy.
    destination_code VARCHAR NOT NULL,  -- Code of the account that is reached.
    destination_label VARCHAR,  -- Name of the account that is reached.
    rank INTEGER NOT NULL,  -- 1 for the path with the largest total influence between these accounts.
    path VARCHAR NOT NULL,  -- Codes of the accounts on the way, joined by arrows.
    path_labels VARCHAR NOT NULL,  -- The same with their names.
    length INTEGER NOT NULL,  -- Number of payments on the way.
    direct_influence DOUBLE NOT NULL,  -- Product of the spending shares along the path.
    path_multiplier DOUBLE NOT NULL,  -- How much the circuits that touch the path amplify it.
    total_influence DOUBLE NOT NULL,  -- direct_influence times path_multiplier.
    global_influence DOUBLE NOT NULL,  -- The multiplier from origin to destination, by all paths.
    share DOUBLE  -- total_influence / global_influence.
);

-- How much of the multiplier between two accounts the listed paths explain.
CREATE TABLE facts.path_totals (
    run_id INTEGER NOT NULL,
    year INTEGER,
    origin_kind VARCHAR NOT NULL,  -- Kind of the account that gets the injection.
    origin_region VARCHAR,  -- Region of the account that gets the injection. NULL for a single economy.
    origin_code VARCHAR NOT NULL,  -- Code of the account that gets the injection.
    origin_label VARCHAR,  -- Name of the account that gets the injection.
    destination_kind VARCHAR NOT NULL,  -- Kind of the account that is reached.
    destination_region VARCHAR,  -- Region of the account that is reached. NULL for a single economy.
    destination_code VARCHAR NOT NULL,  -- Code of the account that is reached.
    destination_label VARCHAR,  -- Name of the account that is reached.
    global_influence DOUBLE NOT NULL,  -- The multiplier from origin to destination, by all paths.
    total_influence DOUBLE NOT NULL,  -- The part that the listed paths carry.
    remainder DOUBLE NOT NULL,  -- The part that weaker or longer paths carry.
    paths INTEGER NOT NULL,  -- Number of paths listed.
    stopped_by VARCHAR NOT NULL  -- threshold if only weaker or longer paths are left out, else cap, or effort after many dead ends.
);

-- Proportional changes in prices when costs are passed on in full. 0.1 is 10%.
CREATE TABLE facts.price_changes (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    base DOUBLE NOT NULL,  -- The account's total, for weighting averages.
    direct DOUBLE,  -- Change from the account's own costs, taxes or set price.
    indirect DOUBLE,  -- Change from the prices of what it buys.
    total DOUBLE  -- The two together. NULL for an account with no spending, which has no price.
);

-- What each scenario of prices does to the cost of each household group's purchases.
CREATE TABLE facts.living_costs (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    spending DOUBLE NOT NULL,  -- The group's purchases at base prices.
    change DOUBLE NOT NULL,  -- Proportional change in what the same purchases cost. 0.1 is 10%.
    extra_cost DOUBLE NOT NULL  -- spending times change.
);

-- How strongly each industry is tied to its suppliers and customers. NULL for an industry without output.
CREATE TABLE facts.linkages (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    industry_output DOUBLE NOT NULL,  -- The industry's observed output.
    direct_backward DOUBLE,  -- Purchases from domestic industries, per unit of output.
    direct_forward DOUBLE,  -- Sales to domestic industries, per unit of output.
    backward DOUBLE,  -- Column sum of the Leontief inverse.
    forward DOUBLE,  -- Row sum of the Ghosh inverse.
    backward_index DOUBLE,  -- backward over its mean: Rasmussen's power of dispersion.
    forward_index DOUBLE,  -- forward over its mean.
    sensitivity_index DOUBLE,  -- Row sum of the Leontief inverse over its mean: Rasmussen's sensitivity of dispersion.
    category VARCHAR  -- key if backward_index and forward_index pass 1, backward or forward if one does, else weak.
);

-- What the economy would lose if an industry closed and its customers imported instead.
CREATE TABLE facts.extractions (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    measure VARCHAR NOT NULL,
    own DOUBLE,  -- Loss in the industry itself.
    elsewhere DOUBLE,  -- Loss in all other industries.
    total DOUBLE,  -- The two together. NULL is unknown.
    share DOUBLE,  -- total as a share of the amount in all industries.
    unit VARCHAR
);

-- Intervals for what one unit injected into an account does to the whole economy.
CREATE TABLE facts.multiplier_intervals (
    run_id INTEGER NOT NULL,
    year INTEGER,
    kind VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    measure VARCHAR NOT NULL,  -- output, labour_income, value_added, a satellite, or household_income.
    estimate DOUBLE,  -- The figure from the table as it is stored. NULL is unknown.
    mean DOUBLE,  -- Mean of the draws.
    deviation DOUBLE,  -- Standard deviation of the draws.
    lower DOUBLE,  -- Lower end of the interval.
    upper DOUBLE,  -- Upper end of the interval.
    level DOUBLE NOT NULL,  -- Share of the draws between the two ends.
    draws INTEGER NOT NULL,  -- Number of tables drawn.
    unit VARCHAR  -- Unit of the measure. Figures are in this unit per unit of the dataset.
);

-- Intervals for what each scenario changes: one row for each measure, and one for each endogenous account.
CREATE TABLE facts.impact_intervals (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    measure VARCHAR,  -- output, labour_income, value_added, a satellite, or household_income. NULL in an account's row.
    kind VARCHAR,  -- Kind of the account whose total changes. NULL in a measure's row.
    region VARCHAR,
    code VARCHAR,  -- Code of the account. NULL in a measure's row.
    label VARCHAR,
    estimate DOUBLE,  -- The figure from the table as it is stored. NULL is unknown.
    mean DOUBLE,  -- Mean of the draws.
    deviation DOUBLE,  -- Standard deviation of the draws.
    lower DOUBLE,  -- Lower end of the interval.
    upper DOUBLE,  -- Upper end of the interval.
    level DOUBLE NOT NULL,  -- Share of the draws between the two ends.
    draws INTEGER NOT NULL,  -- Number of tables drawn.
    unit VARCHAR
);
