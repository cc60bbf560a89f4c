"""These are in `spec`."""

from scfframe.study.spec import check_distinct, check_names

__all__ = ["check_distinct", "check_names"]
