"""Each industry's mix of occupations."""

from dataclasses import dataclass

import numpy as np

from sam.economy import Economy, Measure, Notes, itemised, load_measures
from sam.economy.context import Context
from sam.models.arrays import column_shares
from sam.solver import Array
from warehouse.errors import SamError, listing

#: The satellite that splits jobs when the study names no other.
DEFAULT = "occupations"


@dataclass(frozen=True)
class Staffing:
    """The occupations, and last of all None for jobs whose occupation is not known."""

    codes: list[str | None]
    labels: list[str | None]
    #: Occupations by industries and then final users. Each column adds to 1.
    shares: Array

    def split(self, jobs: Array) -> Array:
        """Effects by employer as effects by occupation, unknown wherever an unknown number is shared."""
        unknown = np.isnan(jobs) @ (self.shares.T != 0)
        return np.where(unknown, np.nan, np.nan_to_num(jobs) @ self.shares.T)


def counted_measures(context: Context, economy: Economy) -> dict[str, Measure]:
    """The measures, apart from occupations, whose total would be a second and partial count of jobs."""
    return _split(context, economy, DEFAULT)[0]


def _split(context: Context, economy: Economy, name: str) -> tuple[dict[str, Measure], bool]:
    """The measures without `name` and the warnings about its gaps, and whether it was among them."""
    drafts = Notes(context.notes.year)
    measures = {measure.name: measure for measure in load_measures(context.inputs, economy, drafts)}
    if staffed := name != "employment" and {name, "employment"} <= measures.keys():
        del measures[name]
    context.notes.entries += [e for e in drafts.entries if not (staffed and f'"{name}" is ' in e[2])]
    return measures, staffed


def measures_and_staffing(
    context: Context, economy: Economy, satellite: str | None
) -> tuple[dict[str, Measure], Staffing | None]:
    """The measures, apart from the satellite of occupations, which only shares out the jobs."""
    name = satellite or DEFAULT
    measures, staffed = _split(context, economy, name)
    if satellite and "employment" not in measures:
        raise SamError(
            f'{context.place}: `occupations` shares out jobs, but there is no "employment" satellite.'
        )
    if "employment" not in measures or not (satellite or staffed):
        return measures, None
    codes, labels, rates = itemised(context.inputs, economy, name)
    shares = column_shares(np.where(np.isnan(rates).any(axis=0), 0, rates))
    if lacking := economy.industries.take(np.flatnonzero(~shares.any(axis=0) & (economy.output != 0))):
        context.notes.note(
            f"The occupations of {listing(lacking.names)} are not known. Their jobs have one row."
        )
    context.notes.assume(f'Each industry\'s jobs are shared among occupations as in "{name}".')
    shares = np.hstack([shares, np.zeros((len(codes), len(economy.final_users)))])
    return measures, Staffing([*codes, None], [*labels, None], np.vstack([shares, ~shares.any(axis=0)]))
