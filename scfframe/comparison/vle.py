"""Compares fluid models on a study's measured bubble pressures."""

from scfframe.comparison.execution import Execution
from scfframe.comparison.plan import compare
from scfframe.comparison.ranking import Comparison
from scfframe.study.measured_vle import measured_pairs
from scfframe.study.spec import StudySpec
from scfframe.values.measurements import VLEData


def compare_vle(spec: StudySpec, data: VLEData, execution: Execution) -> Comparison:
    return compare(spec, *measured_pairs(spec, data), execution)
