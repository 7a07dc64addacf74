-- How each product's trade between regions was estimated, and how well the model fits observed shipments.
CREATE TABLE facts.trade_fits (
    version_id INTEGER NOT NULL,
    code VARCHAR NOT NULL,
    label VARCHAR,
    basis VARCHAR NOT NULL,  -- Source of beta: shipments, mean-haul, given or default. observed and size use none.
    beta DOUBLE,  -- How fast trade falls off with distance or cost.
    own_share DOUBLE NOT NULL,  -- Part of the stored flows that stays in its region.
    mean_haul DOUBLE,  -- Mean kilometres, or mean cost, of the stored flows.
    r_squared DOUBLE,  -- Part of the variance of all shipments that the model explains, on their own margins.
    r_squared_between DOUBLE,  -- The same for shipments between different regions only.
    misplaced DOUBLE,  -- Part of the value shipped that the model puts on a wrong route.
    observed_own_share DOUBLE,  -- Part of the shipments that stays in its region.
    fitted_own_share DOUBLE  -- The same in the model, on the shipments' own margins.
);
