from scfframe.jobs.fit import FitResult

__all__ = ["FitResult"]
