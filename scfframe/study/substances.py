"""These are in `spec`."""

from scfframe.study.spec import find, identity

__all__ = ["find", "identity"]
