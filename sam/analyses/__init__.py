"""Kinds of study.

Each public module in a subpackage is one kind, named after the module with hyphens for underscores.
It has a `Study` model for its keys and a function `run(study, work)`.
"""

import json
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from sam import solver
from sam.analyses import study_files
from sam.analyses.work import Work
from sam.keys import parse
from warehouse.errors import SamError, listing, unknown
from warehouse.store import runs
from warehouse.store.database import Database


def kinds() -> dict[str, str]:
    """The module of each kind of study, found without importing any."""
    files = sorted(Path(__file__).parent.glob("*/[a-z]*.py"), key=lambda file: file.stem)
    return {file.stem.replace("_", "-"): f"{__name__}.{file.parent.name}.{file.stem}" for file in files}


def execute(db: Database, source: Path | Mapping[str, Any]) -> runs.StoredRun:
    """Run the study in a file or a mapping, and store the run."""
    if isinstance(source, Path):
        keys, place, folder = {"name": source.stem} | study_files.read(source), str(source), source.parent
    else:
        keys, place, folder = study_files.plain(source), "The study", Path()
        keys.setdefault("name", f"{keys.get('dataset')}-{keys.get('analysis')}")
    return _store(db, keys, place, folder.joinpath)


def repeat(run: runs.StoredRun) -> runs.StoredRun:
    """Run a stored study again on today's tables, with the files that it named as they then were."""
    place = f'Study "{run.study}"'
    if not run.repeatable:
        raise SamError(f"{place} was given Python functions, which are not stored. Run it again from Python.")
    with run.files() as files:
        return _store(run.db, run.definition, place, files.__getitem__)


def compute(
    db: Database, keys: Mapping[str, Any], place: str, locate: Callable[[str], Path]
) -> tuple[dict[str, Any], runs.Outcome]:
    """The study's definition and its results, with nothing stored. `locate` finds the files that it names."""
    module = _module(keys, place)
    study = parse(module.Study, keys, place)
    work = Work(db, study, place, locate)
    with solver.recording(study.solver) as log:
        module.run(study, work)
    methods = ", ".join(log.methods) or None
    outcome = runs.Outcome(
        work.results(), work.inputs.lineage, methods, log.residual, work.files, _storable(keys)
    )
    return study.model_dump(mode="json", by_alias=True, exclude_unset=True, fallback=repr), outcome


def _store(
    db: Database, keys: Mapping[str, Any], place: str, locate: Callable[[str], Path]
) -> runs.StoredRun:
    with db.transaction():
        return runs.write(db, *compute(db, keys, place, locate))


def _storable(keys: Mapping[str, Any]) -> bool:
    try:
        json.dumps(keys)
    except TypeError:
        return False
    return True


def _module(keys: Mapping[str, Any], place: str) -> ModuleType:
    known = kinds()
    if "analysis" not in keys:
        raise SamError(f"{place}: the key `analysis` is missing. It is one of {listing(known, len(known))}.")
    if str(keys["analysis"]) not in known:
        raise unknown("analysis", keys["analysis"], known, place)
    return import_module(known[keys["analysis"]])
