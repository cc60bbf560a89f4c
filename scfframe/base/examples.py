"""The studies that come with scfframe."""

from pathlib import Path


def bundled_examples() -> dict[str, Path]:
    """Each study file by name. Its first line describes it, and its data lie beside it."""
    studies = (Path(__file__).parents[1] / "examples").glob("*/study.toml")
    return {study.parent.name: study for study in sorted(studies)}
