-- The rows of impacts, split by where the spending has been. The parts add to the total.
CREATE TABLE facts.spillovers (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    type VARCHAR NOT NULL,  -- I counts supply chains, and II also counts the spending of wages.
    region VARCHAR,
    code VARCHAR,  -- Code of the account. NULL with over 100 regions, when each has one row.
    label VARCHAR,
    measure VARCHAR NOT NULL,
    own DOUBLE,  -- What the region's own direct effect would do there, were the region modelled alone.
    feedback DOUBLE,  -- What that effect adds there by way of the other regions.
    spillover DOUBLE,  -- What direct effects in other regions do there.
    rerouted DOUBLE,  -- What limits on capacity add or take away. NULL if the scenario has none.
    total DOUBLE,  -- The whole change. NULL is unknown.
    unit VARCHAR
);

-- The inputs, and any purchases out of wages, that each scenario makes regions buy from one another.
CREATE TABLE facts.trade_changes (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    origin VARCHAR,  -- Region that sells. With over 100 regions, NULL is all but the most affected.
    destination VARCHAR,  -- Region that buys. NULL is as for origin, or households without a region.
    value DOUBLE NOT NULL  -- Change in sales, in the dataset's unit.
);

-- Each industry that a scenario limits.
CREATE TABLE facts.capacity_limits (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    base DOUBLE NOT NULL,  -- Output in the table.
    capacity DOUBLE NOT NULL,  -- The most that the industry can make.
    output DOUBLE NOT NULL,  -- Output in the scenario.
    unlimited DOUBLE NOT NULL,  -- Output in the scenario, were there no limits anywhere.
    binding BOOLEAN NOT NULL  -- Whether the industry is full.
);

-- Demand that no region had the capacity to meet.
CREATE TABLE facts.unmet_demand (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    code VARCHAR NOT NULL,
    label VARCHAR,
    value DOUBLE NOT NULL  -- Final and intermediate demand left unmet, in the dataset's unit.
);

-- Each region's production-based and consumption-based account of each measure.
CREATE TABLE facts.footprints (
    run_id INTEGER NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    region VARCHAR,
    final_user VARCHAR,  -- Code of a final user that is in no region, such as exports. Otherwise NULL.
    production DOUBLE,  -- What arises in the region. NULL is unknown.
    consumption DOUBLE,  -- What its final demand causes anywhere in the table. NULL is unknown.
    final_users DOUBLE,  -- What its final users emit or pay themselves. It is in both accounts.
    imports DOUBLE,  -- The part of consumption that arises in other regions. NULL without trade.
    exports DOUBLE,  -- The part of production that serves others' final demand. NULL without trade.
    unit VARCHAR
);

-- What arises in the industries of each region for the final demand of each consumer.
CREATE TABLE facts.embodied_flows (
    run_id INTEGER NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    origin VARCHAR,  -- Region in which it arises. NULL for a single economy.
    destination VARCHAR,  -- Region whose final demand it serves.
    final_user VARCHAR,  -- Code of a final user that is in no region, such as exports. Otherwise NULL.
    value DOUBLE,  -- The amount. NULL is unknown.
    unit VARCHAR
);

-- Type I output multipliers in Isard's model and in that of Chenery and Moses.
CREATE TABLE facts.model_multipliers (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    isard DOUBLE NOT NULL,  -- Output in all regions per unit of final demand, in Isard's model.
    chenery_moses DOUBLE NOT NULL,  -- The same in the Chenery-Moses model.
    isard_at_home DOUBLE NOT NULL,  -- The part of isard that is in the industry's own region.
    chenery_moses_at_home DOUBLE NOT NULL,  -- The same part of chenery_moses.
    region_alone DOUBLE NOT NULL  -- The multiplier of the region modelled alone, without feedback.
);

-- The flows that the Chenery-Moses model stands for, where they are furthest from the table's.
CREATE TABLE facts.proxy_flows (
    run_id INTEGER NOT NULL,
    year INTEGER,
    row_region VARCHAR,
    row_code VARCHAR NOT NULL,
    row_label VARCHAR,
    col_region VARCHAR,
    col_code VARCHAR NOT NULL,
    col_label VARCHAR,
    isard DOUBLE NOT NULL,  -- The flow in the table.
    proxy DOUBLE NOT NULL  -- The flow if all industries of a region bought from the same origins.
);

-- How far the Chenery-Moses model is from Isard's, in all.
CREATE TABLE facts.model_gaps (
    run_id INTEGER NOT NULL,
    year INTEGER,
    mean_gap DOUBLE NOT NULL,  -- Mean absolute difference between the multipliers, as a share of Isard's.
    largest_gap DOUBLE NOT NULL,  -- The largest such difference.
    misplaced DOUBLE,  -- Part of intermediate flows that the proxy flows give another origin.
    isard_information DOUBLE,  -- What the table's flows tell beyond their margins, in nats.
    chenery_moses_information DOUBLE  -- The same for the proxy flows. It is never more.
);

-- How near each method of regionalising comes to the reference table. Errors are shares: 0.1 is 10%.
CREATE TABLE facts.accuracy (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    method VARCHAR NOT NULL,  -- The method, or the name of a stored estimate.
    delta DOUBLE,  -- The exponent of flq. NULL for other methods.
    surveyed BOOLEAN NOT NULL,  -- Whether the method took more than output from the reference.
    mean_multiplier DOUBLE NOT NULL,  -- Mean of the estimated Type I output multipliers.
    reference_multiplier DOUBLE NOT NULL,  -- Mean of the reference's.
    mean_error DOUBLE NOT NULL,  -- Mean relative error of the multipliers. Above zero they are too high.
    mean_absolute_error DOUBLE NOT NULL,  -- Mean size of those errors.
    weighted_error DOUBLE,  -- The same, weighted by output.
    largest_error DOUBLE NOT NULL,  -- Size of the largest.
    coefficient_error DOUBLE,  -- Sum of the coefficients' absolute errors over the sum of the reference's.
    flow_error DOUBLE  -- The same for flows.
);

-- Each method's Type I output multipliers beside the reference's.
CREATE TABLE facts.multiplier_errors (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    method VARCHAR NOT NULL,  -- The method, or the name of a stored estimate.
    delta DOUBLE,  -- The exponent of flq. NULL for other methods.
    code VARCHAR NOT NULL,
    label VARCHAR,
    estimate DOUBLE NOT NULL,  -- The method's multiplier.
    reference DOUBLE NOT NULL,  -- The reference's multiplier.
    error DOUBLE NOT NULL  -- estimate / reference - 1.
);

-- Each method's coefficients beside the reference's, where they differ.
CREATE TABLE facts.coefficient_errors (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    method VARCHAR NOT NULL,  -- The method, or the name of a stored estimate.
    delta DOUBLE,  -- The exponent of flq. NULL for other methods.
    row_code VARCHAR NOT NULL,
    col_code VARCHAR NOT NULL,
    estimate DOUBLE NOT NULL,  -- The method's local input per unit of the column's output.
    reference DOUBLE NOT NULL  -- The reference's.
);

-- The industries of a region, and how they stand to the rest of the economy.
CREATE TABLE facts.regional_industries (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    output DOUBLE NOT NULL,  -- Output, in the dataset's unit.
    measure VARCHAR NOT NULL,
    amount DOUBLE,  -- The industry's amount of the measure. NULL is unknown.
    unit VARCHAR,
    location_quotient DOUBLE,  -- Its share of the region's amount over its share of the nation's.
    export_share DOUBLE NOT NULL,  -- Part of its output that is not sold in the region.
    local_input_share DOUBLE,  -- Part of its intermediate inputs that the region supplies.
    multiplier DOUBLE NOT NULL  -- Type I output multiplier of the region modelled alone.
);

-- A region's economic base and Keynesian multipliers.
CREATE TABLE facts.base_multipliers (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    method VARCHAR NOT NULL,  -- export-base, quotient-base, keynesian or keynesian-wages.
    measure VARCHAR NOT NULL,
    local_share DOUBLE,  -- The nonbasic share of activity, or the part of income that goes round again.
    multiplier DOUBLE  -- 1 / (1 - local_share). NULL if that share is 1 or more.
);

-- The local purchases whose errors matter most, in the order in which to survey them.
CREATE TABLE facts.survey_priorities (
    run_id INTEGER NOT NULL,
    year INTEGER,
    region VARCHAR,
    rank INTEGER NOT NULL,  -- 1 matters most.
    row_code VARCHAR NOT NULL,
    row_label VARCHAR,
    col_code VARCHAR NOT NULL,
    col_label VARCHAR,
    coefficient DOUBLE NOT NULL,  -- Local input per unit of the buyer's output.
    output_error DOUBLE,  -- Relative error in the region's output if this coefficient alone is too high.
    multiplier_error DOUBLE,  -- The same for the buyer's output multiplier.
    cumulative_share DOUBLE NOT NULL  -- Part of all coefficients' errors in output covered down to this rank.
);
