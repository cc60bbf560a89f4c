"""Design questions: what a solubility model says about where to run a process, and to measure."""

from scfframe.calculations.design.answers import Crossover, Design, Sweep, Threshold
from scfframe.calculations.design.models import Models
from scfframe.calculations.design.questions import design, spread
from scfframe.calculations.design.search import MOST_COSOLVENT

__all__ = [
    "MOST_COSOLVENT",
    "Crossover",
    "Design",
    "Models",
    "Sweep",
    "Threshold",
    "design",
    "spread",
]
