"""The page of `vle`, under a name by which its results are not taken for that job's."""

from scfframe.report.pages.vle import content, document

__all__ = ["content", "document"]
