-- The nation's variables in each scenario, from the base year on. There are no rows for totals.
CREATE TABLE facts.forecasts (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    variable VARCHAR NOT NULL,  -- What is forecast, such as output, employment, consumption or price.
    code VARCHAR,  -- The industry, product or category. NULL for a variable that is one figure.
    label VARCHAR,  -- Name of the industry, product or category.
    value DOUBLE,  -- The year's value. Amounts are in constant prices.
    unit VARCHAR
);

-- A forecast handed down to regions, which add to the nation in every year and industry.
CREATE TABLE facts.regional_forecasts (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR NOT NULL,  -- Code of the region.
    variable VARCHAR NOT NULL,  -- output, value_added or employment.
    code VARCHAR NOT NULL,  -- Code of the industry, in the regional table's classification.
    label VARCHAR,  -- Name of the industry.
    value DOUBLE,  -- The year's value. Amounts are in the nation's constant prices.
    unit VARCHAR
);

-- The past of each variable of a forecast. In a backtest it also has the years that were forecast.
CREATE TABLE facts.forecast_history (
    run_id INTEGER NOT NULL,
    year INTEGER NOT NULL,
    variable VARCHAR NOT NULL,  -- Name of the variable.
    code VARCHAR,  -- The industry, product or category. NULL for a variable that is one figure.
    value DOUBLE NOT NULL  -- The year's value, from the source given in forecast_variables.
);

-- What each variable of a forecast is, and where its past comes from.
CREATE TABLE facts.forecast_variables (
    run_id INTEGER NOT NULL,
    variable VARCHAR NOT NULL,  -- Name of the variable.
    role VARCHAR NOT NULL,  -- scenario (given), behavioural (may have an equation) or solved (by identities).
    classification VARCHAR NOT NULL,  -- What its codes are: industry, product, category, final user or total.
    additive BOOLEAN NOT NULL,  -- Whether its items can be added.
    unit VARCHAR,
    source VARCHAR NOT NULL  -- Where its past comes from, and what was assumed about it.
);

-- What each scenario assumes, in words. Assumptions taken from a scenario extended are repeated.
CREATE TABLE facts.forecast_assumptions (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    variable VARCHAR NOT NULL,  -- Name of the variable.
    assumption VARCHAR NOT NULL  -- The path that it was given or fixed to.
);

-- Supply and use of each product: production and imports equal the sum of the other amounts.
CREATE TABLE facts.forecast_balances (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    code VARCHAR NOT NULL,  -- Code of the product.
    label VARCHAR,  -- Name of the product.
    production DOUBLE NOT NULL,  -- Supply from industries at home.
    imports DOUBLE NOT NULL,  -- Supply from abroad.
    intermediate DOUBLE NOT NULL,  -- Use by industries.
    consumption DOUBLE NOT NULL,  -- Use by households.
    investment DOUBLE NOT NULL,  -- Use as fixed capital.
    public_spending DOUBLE NOT NULL,  -- Use by government.
    inventories DOUBLE NOT NULL,  -- Change in stocks.
    exports DOUBLE NOT NULL,  -- Use abroad.
    discrepancy DOUBLE NOT NULL  -- Supply less use in the base year's table, such as rounding. It is constant.
);

-- The coefficients of a forecast's equations.
CREATE TABLE facts.forecast_estimates (
    run_id INTEGER NOT NULL,
    variable VARCHAR NOT NULL,  -- The variable explained.
    code VARCHAR,  -- Its industry, product or category.
    label VARCHAR,  -- Name of that item.
    term VARCHAR NOT NULL,  -- The explanatory term.
    coefficient DOUBLE NOT NULL,  -- The coefficient used.
    standard_error DOUBLE,  -- Its standard error, counting any prior. NULL if it was not estimated.
    method VARCHAR NOT NULL,  -- estimated, pooled, limit (held at one), given, assumed (the prior), calibrated or unused.
    prior DOUBLE,  -- Mean of the prior. NULL if there was none.
    spread DOUBLE,  -- Standard deviation of the prior.
    lower_limit DOUBLE,  -- The least that the estimate was allowed to be.
    upper_limit DOUBLE  -- The most that the estimate was allowed to be.
);

-- How well each equation fits the years on which it was estimated.
CREATE TABLE facts.forecast_fits (
    run_id INTEGER NOT NULL,
    variable VARCHAR NOT NULL,  -- The variable explained.
    code VARCHAR,  -- Its industry, product or category.
    label VARCHAR,  -- Name of that item.
    equation VARCHAR NOT NULL,  -- The left side and the terms.
    observations INTEGER NOT NULL,  -- The number of years used.
    r_squared DOUBLE,  -- The part of the left side's variance that is explained. Priors can make it negative.
    rmse DOUBLE,  -- Standard error of the equation, in the units of its left side.
    durbin_watson DOUBLE  -- Near 2 if successive residuals are unrelated, and near 0 if they persist.
);

-- How each year of a forecast converged.
CREATE TABLE facts.forecast_iterations (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    iteration INTEGER NOT NULL,  -- Number of the iteration, from 1.
    change DOUBLE NOT NULL  -- The largest relative change of any item in this iteration.
);

-- How far a backtest was from what happened.
CREATE TABLE facts.forecast_scores (
    run_id INTEGER NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    variable VARCHAR NOT NULL,  -- The variable scored.
    error DOUBLE,  -- The sum of its items' absolute errors, over the sum of their true sizes.
    benchmark_error DOUBLE,  -- The same if every item had grown at the true rate of the total.
    forecast_total DOUBLE,  -- The sum of the items as forecast. NULL if they cannot be added.
    actual_total DOUBLE  -- The sum of the items as they turned out.
);
