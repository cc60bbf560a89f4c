"""Divides a study's data into the sets that are fitted. A new kind of data is added here."""

from collections.abc import Sequence

from scfframe.datasets.data_set import DataSet
from scfframe.datasets.measured_liquids import are_expanded, measured_liquids, measured_pairs
from scfframe.datasets.measured_solubility import MeasuredSolubility
from scfframe.datasets.subjects import subjects
from scfframe.readers import Reading
from scfframe.study.spec import StudySpec
from scfframe.values.measurements import VLEData


def data_sets(spec: StudySpec, reading: Reading) -> tuple[Sequence[DataSet], Sequence[str]]:
    """The sets, and what a user should know about the data and how they were divided."""
    if are_expanded(spec, reading):
        return measured_liquids(spec, reading)
    if isinstance(reading.data, VLEData):
        pairs, notes = measured_pairs(spec, reading.data)
        return pairs, [*reading.warnings, *notes]
    found, warnings = subjects(spec, reading)
    sets = [MeasuredSolubility(spec=spec, name=s.name, data=s.data, subject=s) for s in found]
    return sets, warnings
