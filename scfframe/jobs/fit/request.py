from scfframe.jobs.fit import fit_all

__all__ = ["fit_all"]
