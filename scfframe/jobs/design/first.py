"""Where the command looks for `experiments_alone`."""

from scfframe.jobs.design.request import experiments_alone

__all__ = ["experiments_alone"]
