from scfframe.report.pages.vle import content, document

__all__ = ["content", "document"]
