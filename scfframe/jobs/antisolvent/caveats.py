"""The notes of a gas study: each doubt once for all the solvents, and as grave as it is."""

import math
from collections import defaultdict
from collections.abc import Iterator

from scfframe.base.english import listing
from scfframe.base.notes import Note, Severity
from scfframe.jobs.antisolvent.results import End, GasCurve, GasResult

_NEAR, _FAR = 2.0, 20.0
"""Kelvin from the nearest measurement: not worth a word, and far."""
_MUCH = 10.0


def all_notes(result: GasResult) -> list[Note]:
    """Its own, and then those that it has of its models and measurements."""
    return [
        *_illustration(result),
        *_weak_winner(result),
        *_carried(result),
        *_broken_curves(result),
        *(_weighed(result, note) for note in result.notes),
    ]


def _illustration(result: GasResult) -> Iterator[Note]:
    if names := result.unmeasured:
        where = "" if len(names) == len(result.calibrations) else f" in {listing(names)}"
        text = (
            f"The yields and solubilities{where} are an illustration, since they rest on no "
            f"measured solubility of {result.solute} in the liquid. One value is enough."
        )
        typed = "Add it under [[measured]] or [data]."
        yield Note(text, "illustration", ", ".join(names), "alarm", typed=typed)


def _weak_winner(result: GasResult) -> Iterator[Note]:
    """With no charge to dissolve, the solvent that holds least may give it up most easily."""
    ranked = [curve for curve in result.ranking if result.rank(curve)]
    if result.charge or not result.solute:
        return
    for best in (curve for curve in ranked if result.rank(curve) == 1):
        own = result.start(best)
        most = max((result.start(c) for c in ranked if c.T == best.T), key=lambda s: s.amount)
        if own.amount < most.amount / _MUCH:
            text = (
                f"{own.solvent} dissolves only {own.text}, against {most.text} in {most.solvent}. "
                "Give the starting concentration that you need."
            )
            typed = "It is initial_concentration under [conditions]."
            yield Note(text, "weak-solvent", own.solvent, typed=typed)
            return


def _carried(result: GasResult) -> Iterator[Note]:
    T, liquids = result.units.T, {}
    for each in result.calibrations:
        curves = [curve for curve in result.curves if curve.solvent == each.solvent]
        curves = [curve for curve in curves if math.isfinite(result.start(curve).x)]
        points = [s for s in result.solubilities if s.solvent == each.solvent and s.measured]
        for end in (each.liquid, each.gas):
            gaps = [abs(curve.T - _nearest(end, curve)) for curve in curves]
            if (gap := max(gaps, default=0)) <= _NEAR:
                continue
            curve = curves[gaps.index(gap)]
            if end is each.liquid and points:
                point = min(points, key=lambda point: abs(point.T - curve.T))
                liquids[each.solvent] = (
                    f"{each.solvent} from {point.text} at {T(point.T)} to "
                    f"{result.start(curve).text} at {T(curve.T)}"
                )
                continue
            where = result.antisolvent if end.source == "measured" else f"expanded {each.solvent}"
            route = f"from {T(_nearest(end, curve))} to {T(curve.T)}"
            text = f"The model carries the measured solubility in {where} {route}."
            yield Note(text, "extrapolated", where, "caution" if gap > _FAR else "routine")
    if liquids:
        text = "The model carries measured solubilities to another temperature: "
        yield Note(f"{text}{'; '.join(liquids.values())}.", "extrapolated", ", ".join(liquids))


def _nearest(end: End, curve: GasCurve) -> float:
    """The measured temperature that is nearest to the curve's, or else its own."""
    if end.T_range is None or end.source == "predicted":
        return curve.T
    return min(max(curve.T, end.T_range[0]), end.T_range[1])


def _broken_curves(result: GasResult) -> Iterator[Note]:
    """They matter where a rank rests on them."""
    texts = {
        "split": "The model splits the liquid in two over part of the curve, for {}. An answer "
        "that falls there is given at the edge of the split.",
        "oils-out": "In the model, a liquid that is rich in the solute can form before the solid "
        "does, for {}. Dilute quickly, or the product may oil out.",
        "failed": "Some points of the curve did not converge, for {}.",
    }
    found: dict[tuple[str, Severity], dict[str, list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for curve in result.curves:
        for part in filter(None, (curve.binary, curve.ternary)):
            matters = part is curve.deciding and (not result.solute or result.rank(curve))
            name = curve.solvent if part is curve.deciding else f"{curve.solvent} alone"
            for code, status in (("split", "unstable"), ("failed", "failed")):
                if status in part.curve["status"]:
                    found[code, "caution" if matters else "routine"][name].append(curve.T)
        if curve.past_critical and curve.one_fluid and "two-fluids" in curve.one_fluid["status"]:
            found["oils-out", "caution"][curve.solvent].append(curve.T)
    for (code, severity), levels in found.items():
        where = listing(f"{name} at {result.units.T(*T)}" for name, T in levels.items())
        yield Note(texts[code].format(where), code, ", ".join(levels), severity)


def _weighed(result: GasResult, note: Note) -> Note:
    """A doubt about the solute's pairs adds nothing to their calibration, or to the alarm."""
    if note.code == "group-pairs-zero" and result.calibrations:
        return note.as_routine() if all(e.gas.n_points for e in result.calibrations) else note
    guessed = {
        binary.label
        for curve in result.curves
        if curve.ternary_choice and curve.solvent in result.unmeasured
        for binary in curve.ternary_choice.fluid.binaries
        if result.solute in binary.pair
    }
    return note.as_routine() if note.code == "assumed" and note.subject in guessed else note
