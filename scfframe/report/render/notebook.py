from scfframe.report.render.page import notebook_html

__all__ = ["notebook_html"]
