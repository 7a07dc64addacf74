ALTER TABLE facts.impacts
    ADD COLUMN price_year INTEGER  -- Year of the prices of a sum of money. NULL for other measures, or if not stated.
;

-- The totals of an impact study for each year and measure.
CREATE TABLE facts.impact_totals (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    direct DOUBLE,  -- Change in the industries that meet the new demand. NULL is unknown.
    indirect DOUBLE,  -- Change along their supply chains. NULL is unknown.
    induced DOUBLE,  -- Change from the spending of wages. NULL if households were not closed.
    total DOUBLE,  -- Direct, indirect and (where closed) induced together. NULL is unknown.
    ratio DOUBLE,  -- total / direct. NULL where direct is zero.
    present_value DOUBLE,  -- The total, discounted. NULL without a discount rate, or if it is no sum of money.
    unit VARCHAR
);

-- Each event in each of its years, and what becomes of its spending at once.
CREATE TABLE facts.impact_events (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    event VARCHAR NOT NULL,  -- Name of the event. A scenario's keys demand and scale make one named "Final demand".
    phase VARCHAR,  -- The phase to which the event belongs, such as construction.
    type VARCHAR NOT NULL,  -- Type of the event.
    spending DOUBLE NOT NULL,  -- The event's value in the study's prices: direct_output + passed_on + leakage.
    direct_output DOUBLE NOT NULL,  -- The part that is direct output.
    passed_on DOUBLE NOT NULL,  -- The part that goes to local suppliers or households with no direct effect.
    leakage DOUBLE NOT NULL,  -- The part that leaves before any effect arises.
    discount_factor DOUBLE,  -- The present value of one unit in this year. NULL without a discount rate.
    unit VARCHAR
);

-- The rows of impacts, split by event. Rows of zeros are left out.
CREATE TABLE facts.impacts_by_event (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    event VARCHAR NOT NULL,  -- Name of the event.
    phase VARCHAR,  -- The phase to which the event belongs.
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

-- The taxes that each event yields at the table's effective rates. Subsidies are negative.
CREATE TABLE facts.impact_taxes (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    event VARCHAR NOT NULL,  -- Name of the event.
    phase VARCHAR,  -- The phase to which the event belongs.
    payer VARCHAR NOT NULL,  -- industries, earners (out of pay and profits), households, or buyers (on the event itself).
    region VARCHAR,  -- Region of the account that receives the tax.
    code VARCHAR,  -- Code of the account that receives it. NULL for taxes inside purchasers' prices.
    label VARCHAR,  -- Name of the tax.
    direct DOUBLE NOT NULL,  -- Taxes on the direct effect.
    indirect DOUBLE NOT NULL,  -- Taxes along the supply chains.
    induced DOUBLE,  -- Taxes that follow from the spending of wages. NULL if households were not closed.
    total DOUBLE NOT NULL,  -- Direct, indirect and (where closed) induced together.
    unit VARCHAR
);

-- The jobs of each event by occupation. They add to its employment in impacts_by_event.
CREATE TABLE facts.impact_occupations (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    event VARCHAR NOT NULL,  -- Name of the event.
    phase VARCHAR,  -- The phase to which the event belongs.
    code VARCHAR,  -- Code of the occupation. NULL for the jobs of employers whose occupations are not known.
    label VARCHAR,  -- Name of the occupation.
    direct DOUBLE,  -- Jobs in the industries that meet the new demand.
    indirect DOUBLE,  -- Jobs along their supply chains.
    induced DOUBLE,  -- Jobs from the spending of wages. NULL if households were not closed.
    total DOUBLE,  -- Direct, indirect and (where closed) induced together. NULL is unknown.
    unit VARCHAR
);

-- The money of each event that leaves the economy's chain of purchases.
CREATE TABLE facts.impact_leakages (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    event VARCHAR NOT NULL,  -- Name of the event.
    phase VARCHAR,  -- The phase to which the event belongs.
    stage VARCHAR NOT NULL,  -- initial for the event's own spending, later for the rounds that follow.
    leakage VARCHAR NOT NULL,  -- Where the money goes, such as imported inputs.
    value DOUBLE NOT NULL,  -- The amount, in the study's prices.
    unit VARCHAR
);

-- Projects ranked by capital over value added, each with what the nontradeable industries add.
CREATE TABLE facts.appraisals (
    run_id INTEGER NOT NULL,
    year INTEGER,
    project VARCHAR NOT NULL,  -- Name of the project.
    rank INTEGER,  -- 1 is the best, by discounted_ratio if there is one. NULL if the project adds no value.
    region VARCHAR,
    code VARCHAR NOT NULL,  -- Code of the project's industry.
    label VARCHAR,  -- Name of the project's industry.
    output DOUBLE NOT NULL,  -- The project's output in a year.
    direct_capital DOUBLE NOT NULL,  -- The project's own capital cost.
    linked_capital DOUBLE NOT NULL,  -- The capital that nontradeable industries need to supply it.
    direct_value_added DOUBLE NOT NULL,  -- The project's own value added in a year.
    linked_value_added DOUBLE NOT NULL,  -- Value added in a year in the nontradeable industries.
    jobs DOUBLE,  -- Jobs in the project and in the nontradeable industries. NULL is unknown.
    ratio DOUBLE,  -- All capital over one year's value added. NULL unless value added is positive.
    discounted_ratio DOUBLE,  -- The present value of capital over that of value added. NULL without a discount rate.
    net_present_value DOUBLE,  -- The present value of value added less that of capital.
    unit VARCHAR
);

-- What each project asks of each nontradeable industry.
CREATE TABLE facts.appraisal_linkages (
    run_id INTEGER NOT NULL,
    year INTEGER,
    project VARCHAR NOT NULL,  -- Name of the project.
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    output DOUBLE NOT NULL,  -- The industry's extra output in a year.
    capital DOUBLE NOT NULL,  -- The capital that it needs for that.
    value_added DOUBLE NOT NULL,  -- Its extra value added in a year.
    unit VARCHAR
);

-- What each scenario does to the labour market, by region or, for vacancy chains, by industry.
CREATE TABLE facts.labour_market (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR,  -- Code of the industry. NULL for a figure that only a region has.
    label VARCHAR,
    variable VARCHAR NOT NULL,  -- What is counted, such as jobs, vacancies or unemployed. No variable is stored at two levels.
    base DOUBLE,  -- The level before the change, where it is known.
    change DOUBLE NOT NULL,  -- The change that the scenario brings.
    unit VARCHAR
);

-- The level of each activity in the best plan of each scenario.
CREATE TABLE facts.plans (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    region VARCHAR,
    code VARCHAR NOT NULL,
    label VARCHAR,
    technology VARCHAR,  -- Name of an alternative way to supply the industry's product. NULL for the table's own.
    base DOUBLE NOT NULL,  -- The output that the table's final demand calls for.
    output DOUBLE NOT NULL,  -- What the activity supplies in the plan.
    demand DOUBLE,  -- Final demand for the industry's product. NULL on the row of an alternative.
    delivered DOUBLE,  -- The part of that demand which the plan meets.
    shadow_price DOUBLE,  -- The change in the objective for one more unit of that demand.
    unit VARCHAR
);

-- Each limit of a plan, and what relaxing it is worth.
CREATE TABLE facts.plan_limits (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    type VARCHAR NOT NULL,  -- What is limited: a measure, the capacity of an industry, or a technology.
    name VARCHAR NOT NULL,  -- The measure, industry or technology, with its region if it has one.
    base DOUBLE NOT NULL,  -- The amount in the table's year.
    bound DOUBLE NOT NULL,  -- The most that the plan may use.
    used DOUBLE NOT NULL,  -- What the plan uses.
    binding BOOLEAN NOT NULL,  -- Whether the plan uses all of it.
    shadow_price DOUBLE NOT NULL,  -- The change in the objective for one more unit of the bound.
    unit VARCHAR
);

-- The totals of each plan beside those of the table's year.
CREATE TABLE facts.plan_totals (
    run_id INTEGER NOT NULL,
    year INTEGER,
    scenario VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,  -- cost, final_demand, output, labour_income, value_added or a satellite.
    base DOUBLE,  -- The amount in the table's year. NULL is unknown.
    planned DOUBLE,  -- The amount in the plan. NULL is unknown.
    objective BOOLEAN NOT NULL,  -- Whether this is what the plan makes least or greatest.
    unit VARCHAR
);
