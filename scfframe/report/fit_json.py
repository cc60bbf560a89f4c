"""Fits and comparisons as the objects that `--json` prints."""

from typing import Any

import attrs

from scfframe.comparison.ranking import SCORES, Comparison
from scfframe.fitting.outcome import FitResult
from scfframe.fitting.results import Fit
from scfframe.report.json_text import rows


def fit_json(result: FitResult) -> dict[str, Any]:
    fits = [
        {"T": fit.T, **{name: getattr(fit, name) for name in SCORES}}
        | _details(fit)
        | {"correlation": fit.correlation, "unstable_points": _unstable_points(fit)}
        for fit in result.fits
    ]
    trends = [
        {"solute": solute, **attrs.asdict(trend)}
        for solute, own in result.trends.items()
        for trend in own
    ]
    return {"fits": fits, "trends": trends, "warnings": result.warnings}


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    scores = rows(comparison.to_columns())
    return {
        "ranking": [
            row | {"axes": entry.fit.candidate.axes} | _details(entry.fit)
            for row, entry in zip(scores, comparison.ranking, strict=True)
        ],
        "skipped": [attrs.asdict(skipped) for skipped in comparison.skipped],
        "overall": [attrs.asdict(row) for row in comparison.overall],
        "axis_effects": comparison.axis_effects(),
        "warnings": comparison.warnings,
    }


def _details(fit: Fit) -> dict[str, Any]:
    return {
        "parameters": {name: attrs.asdict(value) for name, value in fit.parameters.items()},
        "unidentifiable": fit.unidentifiable,
        "warnings": fit.warnings,
    }


def _unstable_points(fit: Fit) -> list[dict[str, Any]]:
    data = fit.data
    return [
        {"row": data.row[place], "T": data.T[place], "P": data.P[place], "status": status}
        for place, status in fit.unstable_points.items()
    ]
