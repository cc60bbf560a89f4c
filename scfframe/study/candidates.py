"""The older way to the candidates of one solute."""

from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.options import FitOptions
from scfframe.study.measured import Labels
from scfframe.study.measured_solubility import MeasuredSolubility
from scfframe.study.measured_solubility import correlation_candidate as correlation_candidate
from scfframe.study.spec import StudySpec
from scfframe.study.subjects import Subject
from scfframe.thermo.system import Combination


def usual_parameters(subject: Subject, model: Combination) -> Labels:
    return MeasuredSolubility.of(StudySpec(), subject).usual_parameters(model)


def eos_candidate(
    spec: StudySpec, subject: Subject, model: Combination, names: Labels, options: FitOptions
) -> EosCandidate:
    return MeasuredSolubility.of(spec, subject).candidate(model, names, options)
