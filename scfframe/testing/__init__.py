"""The invariants that every model must keep. In a test of your own: `check("patel-teja")`."""

from scfframe.testing.runner import Verdict, check, verdicts

__all__ = ["Verdict", "check", "verdicts"]
