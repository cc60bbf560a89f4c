"""What a plugin needs, beside `scfframe.math` and `scfframe.errors`."""

from scfframe.base.arrays import Flags, Floats, Integers
from scfframe.base.commands import Command
from scfframe.base.document import Document, Figure, Section, Table
from scfframe.base.examples import bundled_examples
from scfframe.base.files import read_cache, write_cache
from scfframe.base.limits import DATA_FILE_BYTES, STUDY_FILE_BYTES
from scfframe.base.notes import Note
from scfframe.base.text_files import decode
from scfframe.base.units import ATMOSPHERE, R, convert
from scfframe.base.units import OFFERED as OFFERED_UNITS
from scfframe.interfaces.correlations import (
    Correlation,
    CorrelationState,
    LearntCorrelation,
    ParameterPrior,
)
from scfframe.interfaces.fluids import (
    ActivityModel,
    CubicEoS,
    EoS,
    FluidOffer,
    HelmholtzEoS,
    MixingRule,
    Mixture,
    Parameters,
    ParameterSet,
    PureFluid,
    ReferencePhase,
)
from scfframe.interfaces.model import Model
from scfframe.interfaces.molecules import molecule, structure_key
from scfframe.interfaces.predictors import (
    Predictor,
    Prior,
    PublishedFit,
    SolubilityDatabank,
    SolventStates,
)
from scfframe.interfaces.properties import Databank, PropertyEstimator
from scfframe.interfaces.solids import PureLiquid, SolidModel
from scfframe.interfaces.solvers import (
    LIQUID,
    STABLE,
    VAPOUR,
    EquilibriumSolver,
    FluidBatch,
    LiquidFluidProblem,
    Phase,
    SolidFluidProblem,
    SolidFluidSolution,
    TieLines,
    TracedFluid,
    TracedPhase,
)
from scfframe.interfaces.vle import (
    BoundaryProblem,
    BoundarySolution,
    FlashProblem,
    FlashSolution,
    IsothermCurve,
    IsothermProblem,
    MeltingProblem,
    MeltingSolution,
    SolidLiquidVapourProblem,
    SolidLiquidVapourSolution,
    ThreePhaseSolution,
)
from scfframe.values.components import Component, PressureCurve, Property, name_key
from scfframe.values.concentration import Concentration
from scfframe.values.declared import DeclaredProperty
from scfframe.values.parameters import Binary, BinaryParameter, TemperatureFunction

__all__ = [
    "ATMOSPHERE",
    "DATA_FILE_BYTES",
    "LIQUID",
    "OFFERED_UNITS",
    "STABLE",
    "STUDY_FILE_BYTES",
    "VAPOUR",
    "ActivityModel",
    "Binary",
    "BinaryParameter",
    "BoundaryProblem",
    "BoundarySolution",
    "Command",
    "Component",
    "Concentration",
    "Correlation",
    "CorrelationState",
    "CubicEoS",
    "Databank",
    "DeclaredProperty",
    "Document",
    "EoS",
    "EquilibriumSolver",
    "Figure",
    "Flags",
    "FlashProblem",
    "FlashSolution",
    "Floats",
    "FluidBatch",
    "FluidOffer",
    "HelmholtzEoS",
    "Integers",
    "IsothermCurve",
    "IsothermProblem",
    "LearntCorrelation",
    "LiquidFluidProblem",
    "MeltingProblem",
    "MeltingSolution",
    "MixingRule",
    "Mixture",
    "Model",
    "Note",
    "ParameterPrior",
    "ParameterSet",
    "Parameters",
    "Phase",
    "Predictor",
    "PressureCurve",
    "Prior",
    "Property",
    "PropertyEstimator",
    "PublishedFit",
    "PureFluid",
    "PureLiquid",
    "R",
    "ReferencePhase",
    "Section",
    "SolidFluidProblem",
    "SolidFluidSolution",
    "SolidLiquidVapourProblem",
    "SolidLiquidVapourSolution",
    "SolidModel",
    "SolubilityDatabank",
    "SolventStates",
    "Table",
    "TemperatureFunction",
    "ThreePhaseSolution",
    "TieLines",
    "TracedFluid",
    "TracedPhase",
    "bundled_examples",
    "convert",
    "decode",
    "molecule",
    "name_key",
    "read_cache",
    "structure_key",
    "write_cache",
]
