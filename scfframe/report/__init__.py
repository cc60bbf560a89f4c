"""Tables, figures and pages."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scfframe.report.writer import write_report

__all__ = ["write_report"]


def __getattr__(name: str) -> Any:
    # `scfframe --help` passes through this package, and needs none of the writer.
    if name == "write_report":
        from scfframe.report.writer import write_report

        return write_report
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
