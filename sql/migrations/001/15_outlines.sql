-- The outlines of regions from the GeoJSON file that a study named, kept so that its map can be drawn again.
CREATE TABLE facts.outlines (
    run_id INTEGER NOT NULL,
    region VARCHAR,  -- Code of the region. NULL for a feature that is none of the run's regions.
    polygons VARCHAR NOT NULL  -- JSON list of polygons, each a list of rings, in drawing units with north up.
);
