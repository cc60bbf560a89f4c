"""The gas-antisolvent process: how a gas expands a solvent, and drives a solute out of it."""

from scfframe.jobs.antisolvent.results import GasResult

__all__ = ["GasResult"]
