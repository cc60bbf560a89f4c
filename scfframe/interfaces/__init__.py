"""What a plugin needs, beside `scfframe.math` and `scfframe.errors`."""

from scfframe.arrays import Flags, Floats, Integers
from scfframe.components import Component, PressureCurve, Property, name_key
from scfframe.interfaces.empirical import (
    Correlation,
    CorrelationState,
    Predictor,
    Prior,
    SolventStates,
)
from scfframe.interfaces.fluids import (
    ActivityModel,
    CubicEoS,
    EoS,
    HelmholtzEoS,
    MixingRule,
    Mixture,
    Parameters,
    ParameterSet,
    PureFluid,
)
from scfframe.interfaces.model import Model
from scfframe.interfaces.properties import Databank, PropertyEstimator
from scfframe.interfaces.solids import PureLiquid, SolidModel
from scfframe.interfaces.solvers import (
    LIQUID,
    STABLE,
    VAPOUR,
    EquilibriumSolver,
    FluidBatch,
    SolidFluidProblem,
    SolidFluidSolution,
    TieLines,
    TracedFluid,
    TracedPhase,
)
from scfframe.parameters import Binary, BinaryParameter, TemperatureFunction
from scfframe.units import ATMOSPHERE, R

__all__ = [
    "ATMOSPHERE",
    "LIQUID",
    "STABLE",
    "VAPOUR",
    "ActivityModel",
    "Binary",
    "BinaryParameter",
    "Component",
    "Correlation",
    "CorrelationState",
    "CubicEoS",
    "Databank",
    "EoS",
    "EquilibriumSolver",
    "Flags",
    "Floats",
    "FluidBatch",
    "HelmholtzEoS",
    "Integers",
    "MixingRule",
    "Mixture",
    "Model",
    "ParameterSet",
    "Parameters",
    "Predictor",
    "PressureCurve",
    "Prior",
    "Property",
    "PropertyEstimator",
    "PureFluid",
    "PureLiquid",
    "R",
    "SolidFluidProblem",
    "SolidFluidSolution",
    "SolidModel",
    "SolventStates",
    "TemperatureFunction",
    "TieLines",
    "TracedFluid",
    "TracedPhase",
    "name_key",
]
