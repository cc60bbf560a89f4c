"""Design questions: what a solubility model says about where to run a process, and to measure."""

from scfframe.base.arrays import spread
from scfframe.jobs.design.answers import Design
from scfframe.jobs.design.usual import design

__all__ = ["Design", "design", "spread"]
