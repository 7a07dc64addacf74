"""The study key `map`: a GeoJSON file, stored with the run so that reports need no file.

A kind of study adds `MapKeys` to its keys and calls `store_outlines`. Its page calls `sam.report.maps`.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from sam.analyses.work import Work
from sam.keys import Keys, Name
from sam.solver import Array
from warehouse.errors import SamError, listing

#: Outlines are rounded to a grid this many steps across, which is finer than a page can show.
_STEPS = 1500
Polygons = list[list[Array]]


class MapKeys(Keys):
    """The keys of studies whose report maps regions."""

    map: Name | None = Field(
        None,
        description="A GeoJSON file of the regions, with their codes in any one property. "
        "Default: a tile map for US states, else ranked bars.",
    )


def store_outlines(study: MapKeys, work: Work, regions: Sequence[str]) -> None:
    """Store the outlines of the study's `map`, if it has one, under the codes in `regions`."""
    if study.map is None:
        return
    path = work.file(study.map)
    properties, shapes = _read(path)
    codes = _codes(properties, regions, path)
    if missing := [region for region in regions if region not in codes]:
        work.notes.warn(f"{path.name} has no outline for {listing(missing)}, so the map leaves them out.")
    work.add("outlines", region=codes, polygons=[json.dumps(shape) for shape in _flattened(shapes)])


def _read(path: Path) -> tuple[list[dict[str, Any]], list[Polygons]]:
    """The properties and polygons of each feature that has an area."""
    properties, shapes = [], []
    try:
        for feature in json.loads(path.read_bytes())["features"]:
            if polygons := _polygons(feature["geometry"]):
                properties.append({"id": feature.get("id")} | (feature.get("properties") or {}))
                shapes.append(polygons)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise SamError(
            f"{path} is not a GeoJSON feature collection with valid coordinates. "
            "Export the regions from your mapping program as GeoJSON."
        ) from None
    if not shapes:
        raise SamError(f"{path} has no polygons. Give `map` a file of the regions' outlines.")
    return properties, shapes


def _polygons(geometry: Any) -> Polygons:
    match geometry and geometry["type"]:
        case "GeometryCollection":
            return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
        case "MultiPolygon":
            return [[_ring(ring) for ring in polygon] for polygon in geometry["coordinates"] if polygon]
        case "Polygon":
            return _polygons({"type": "MultiPolygon", "coordinates": [geometry["coordinates"]]})
    return []


def _ring(points: list[list[float]]) -> Array:
    ring = np.array(points, dtype=float)[:, [0, 1]]
    if len(ring) < 3 or not np.isfinite(ring).all():
        raise ValueError("not a ring")
    return ring


def _codes(properties: list[dict[str, Any]], regions: Sequence[str], path: Path) -> list[str | None]:
    """Each feature's region, by the property that names the most regions."""
    known = {region.casefold(): region for region in regions}
    names = list(dict.fromkeys(name for found in properties for name in found))
    readings = [[known.get(str(found.get(name, "")).casefold()) for found in properties] for name in names]
    counts = [len(set(reading) - {None}) for reading in readings]
    if not max(counts):
        raise SamError(
            f"{path}: none of its properties ({listing(names)}) holds the codes {listing(regions, 4)}. "
            "Add a property with each region's code."
        )
    best, *rivals = (k for k, count in enumerate(counts) if count == max(counts))
    if clash := [names[k] for k in rivals if readings[k] != readings[best]]:
        raise SamError(
            f"{path}: the properties {listing([names[best], *clash])} all hold region codes, and they "
            "disagree. Remove those that are not the feature's own code."
        )
    return readings[best]


def _flattened(shapes: list[Polygons]) -> list[list[list[list[list[int]]]]]:
    """Outlines on the drawing grid. Degrees are scaled to look right at the middle latitude."""
    rings = [ring for shape in shapes for polygon in shape for ring in polygon]
    x, y = np.vstack(rings).T
    if abs(x).max() <= 360 and abs(y).max() <= 90:
        # Regions on both sides of the date line, such as Alaska, are drawn in one piece.
        wrap = np.ptp(x % 360) < np.ptp(x) - 90 and all(np.ptp(ring[:, 0] % 360) < 180 for ring in rings)
        for ring in rings:
            ring[:, 0] = (ring[:, 0] % 360 if wrap else ring[:, 0]) * np.cos(
                np.radians(y.min() + y.max()) / 2
            )
    points = np.vstack(rings)
    corner, step = points.min(axis=0), np.ptp(points, axis=0).max() / _STEPS or 1.0
    return [
        [
            [_rounded((ring - corner) / step, hole=k > 0) for k, ring in enumerate(polygon)]
            for polygon in shape
        ]
        for shape in shapes
    ]


def _rounded(ring: Array, hole: bool) -> list[list[int]]:
    """A closed ring without repeated points. Holes run the other way round, which leaves them unfilled."""
    grid = np.rint(np.vstack([ring, ring[:1]])).astype(int)
    grid = grid[np.append(True, np.diff(grid, axis=0).any(axis=1))]
    area = grid[:-1, 0] @ grid[1:, 1] - grid[1:, 0] @ grid[:-1, 1]
    return list((grid[::-1] if (area > 0) == hole else grid).tolist())
