"""Cross-validates the prior of the `learnt` correlation and, with --write, stores its numbers.

    python tests/validation/learn_prior.py scco2_solubility.csv [--write]

The cosolvents' effects come from that file and from the bundled examples. Each solid is scored by
a prior, and a predictor, that were learnt without its fold, and its published fit is not used.
Training the predictor needs scikit-learn. Run train_predictor.py first if that is to change too.
"""

import argparse
import functools
from collections import defaultdict
from importlib import resources
from pathlib import Path

import ensemble_training
import numpy as np
import train_predictor as training

from scfframe.base.temperature_tables import isotherms
from scfframe.equilibria.states import States
from scfframe.fitting.correlation_candidate import CorrelationCandidate
from scfframe.fitting.options import FitOptions
from scfframe.fitting.regression import regress
from scfframe.fitting.results import Fit
from scfframe.models.saved_fit import fractions_of
from scfframe.properties import identify
from scfframe.readers import read_data
from scfframe.thermo.correlation import BoundCorrelation
from scfframe.values.components import Component
from scfframe.values.measurements import distinct
from scfframe_plugins.correlations import learnt_cosolvents
from scfframe_plugins.correlations.learnt import Learnt
from scfframe_plugins.correlations.learnt_cosolvents import Traits
from scfframe_plugins.predictors.co2_ensemble import CO2Ensemble, Trained

FOLDS, ROUNDS = training.FOLDS, 8
# Wide deviations of k0 to k3, for fitting each pair. Those of k4 and k5 are assumed: every pair
# was measured at one fraction, and gained from it.
WIDE, ASSUMED = [1.5, 1.0, 2.0, 0.5], [0.3, 0.8]
FEATURE_DEVIATIONS = np.array([3.0, 0.7, 0.7])
EXAMPLES = ("2-naphthol", "anthracene", "aspirin", "benzoic-acid")
OUTSIDE = ("10 K hotter", "20 % higher in P", "10 % lower in P", "hotter at the lowest P")
CO2 = Learnt.solvent


def retrained(trained, learnt):
    """The correlation with these numbers in place of the shipped ones, and no published fits."""
    predictor = training.with_numbers(CO2Ensemble, trained, learnt)
    return type("Retrained", (Learnt,), {"predictor": lambda self: predictor})(published=False)


def fit(correlation, solute, points, names=None):
    bound = BoundCorrelation.of(correlation, CO2, solute)
    names = names or [name for name in distinct(points.cosolvent) if name]
    candidate = CorrelationCandidate.of(solute.name, points, bound, [*map(identify, names)])
    return Fit(candidate, FitOptions(), regress(candidate.problem(), FitOptions()))


def read_mixtures(file):
    """Each solid that was measured with a cosolvent, and all its points."""
    folder = resources.files("scfframe") / "examples"
    files = [file, *(folder / name / f"{name}.csv" for name in EXAMPLES)]
    tables = [read_data(each).data for each in files]
    return [
        (Component(name, identify(name).smiles), data.take(data.solute == name))
        for data in tables
        for name in distinct(data.solute[data.cosolvent != ""])
    ]


def pair_constants(mixtures, trained, learnt):
    """For each pair, its solute, features and k0 to k3 with their errors, under a wide prior."""
    wide = {"k0": np.zeros(3), "k0_covariance": np.zeros((3, 3)), "others": np.zeros(5)}
    wide |= {"deviations": [*WIDE, 1e-3, 1e-3], "heavy_atoms": 100}
    correlation, pairs = retrained(trained, learnt | {"cosolvents": wide}), []
    for solute, points in mixtures:
        found = fit(correlation, solute, points)
        for cosolvent in found.candidate.cosolvents:
            k = [found.parameters[f"k{i}:{cosolvent.name}"] for i in range(len(WIDE))]
            features = learnt_cosolvents.features(Traits.of(solute), Traits.of(cosolvent))
            pairs.append((solute, features, [e.value for e in k], [e.stderr for e in k]))
    return pairs


def learn_cosolvents(pairs):
    solutes, table, k, errors = (np.array(column) for column in zip(*pairs, strict=True))
    variance = 0.5
    for _ in range(ROUNDS):
        covariance = np.linalg.inv(table.T @ table / variance + np.diag(FEATURE_DEVIATIONS**-2))
        k0 = covariance @ table.T @ k[:, 0] / variance
        freedom = len(k) - np.trace(table @ covariance @ table.T) / variance
        variance = np.sum((k[:, 0] - table @ k0) ** 2) / freedom
    # One isotherm says nothing of k2, so each value counts by its precision.
    weights = 1 / (errors[:, 1:] ** 2 + k[:, 1:].var(axis=0))
    others = np.average(k[:, 1:], axis=0, weights=weights)
    spreads = np.average((k[:, 1:] - others) ** 2 + errors[:, 1:] ** 2, axis=0, weights=weights)
    return {
        "solids": len({solute.name for solute in solutes}),
        "heavy_atoms": max(Traits.of(solute).heavy_atoms for solute in solutes),
        "k0": k0.tolist(),
        "k0_covariance": covariance.tolist(),
        "others": [*others, 0.0, 0.0],
        "deviations": [*np.sqrt([variance, *spreads]), *ASSUMED],
    }


@functools.cache
def fold_correlations(file):
    """By the name of each solid, a correlation that has learnt nothing of it."""
    solutes, mixtures = training.read_solutes(file), read_mixtures(file)
    solids = [*map(ensemble_training.from_points, solutes), *training.published_solids(solutes)]
    components = {
        each.name: each for each in [*(m[0] for m in mixtures), *(s.component for s in solutes)]
    }
    compounds = sorted({training.compound(each) for each in components.values()})
    folds = {n: compounds.index(training.compound(c)) % FOLDS for n, c in components.items()}
    found = {}
    for fold in range(FOLDS):
        hidden = set(compounds[fold::FOLDS])
        rest, shown = (
            [each for each in group if training.compound(each.component) not in hidden]
            for group in (solids, solutes)
        )
        trained = Trained(ensemble_training.train(rest))
        learnt = ensemble_training.learn_shapes(shown, trained)
        pairs = pair_constants(mixtures, trained, learnt)
        for name in (name for name in folds if folds[name] == fold):
            cosolvents = learn_cosolvents([pair for pair in pairs if pair[0].name != name])
            found[name] = retrained(trained, learnt | {"cosolvents": cosolvents})
    return found


def trials(points, random):
    """What each trial shows."""
    count, (levels, isotherm) = len(points), isotherms(points.T)
    top, bottom = np.quantile(points.P, [0.75, 0.2])
    edges = [top > points.P, bottom < points.P]
    edges += [isotherm < len(levels) - 1] if len(levels) > 2 else []
    yield from (("all but an edge", shown) for shown in edges if shown.sum() >= 8)
    for _ in range(4 * (count >= 12)):
        order = random.permutation(count)
        yield "four fifths", order % 5 > 0
        yield from ((f"{few} at random", order < few) for few in (6, 3, 1))


def scored(found, points):
    """The errors in ln y, which points lie inside the band, and the band's factor."""
    names = [cosolvent.name for cosolvent in found.candidate.cosolvents]
    answer = found.solubility(points.T, points.P, fractions_of(points, names))
    inside = (answer.y_low <= points.y) & (points.y <= answer.y_high)
    return np.log(answer.y / points.y), inside, answer.y_high / answer.y


def largest_moves(correlation, solute, points):
    """How far y moves at each of the states `OUTSIDE` when one point is dropped."""
    hotter, usual = points.T.max() + 10, np.median(points.T)
    T = [hotter, usual, usual, hotter]
    P = [np.median(points.P), 1.2 * points.P.max(), 0.9 * points.P.min(), points.P.min()]
    rests = [points, *(points.take(np.arange(len(points)) != i) for i in range(len(points)))]
    fits = (fit(correlation, solute, rest) for rest in rests)
    curves = [each.candidate.curve(np.array(each.regression.values)) for each in fits]
    states = States(CO2, [], [np.array(T), np.array(P)])
    ln_y = np.array([curve.ln_y(states) for curve in curves])
    return np.exp(np.abs(ln_y - ln_y[0]).max(axis=0))


def cross_validate(file, correlations, steadiness):
    scores, moves, random = defaultdict(list), [], np.random.default_rng(0)
    for solute in training.read_solutes(file):
        points = solute.data.take((solute.data.T > 305) & (solute.data.P > 7.4e6))
        name = solute.component.name
        for trial, shown in trials(points, random) if len(points) >= 8 else ():
            found = fit(correlations[name], solute.component, points.take(shown))
            scores[trial].append(scored(found, points.take(~shown)))
        if steadiness and 15 <= len(points) <= 60:
            moves.append(largest_moves(correlations[name], solute.component, points))
    for solute, points in read_mixtures(file):
        own, pure = correlations[solute.name], points.cosolvent == ""
        for name in distinct(points.cosolvent[~pure]):
            mixed = points.cosolvent == name
            found = fit(own, solute, points.take(pure), [name])
            scores["no point of the mixture"].append(scored(found, points.take(mixed)))
            for row in np.flatnonzero(mixed):
                one = np.arange(len(points)) == row
                found = fit(own, solute, points.take(pure | one))
                scores["one point of the mixture"].append(scored(found, points.take(mixed & ~one)))
    print(f"{'shown':26}trials  median AARD  median miss  inside the band  its factor")
    for trial, own in scores.items():
        errors, inside, factors = zip(*own, strict=True)
        aard = 100 * np.median([np.abs(np.expm1(each)).mean() for each in errors])
        miss = np.exp(np.median([np.abs(each).mean() for each in errors]))
        print(
            f"{trial:26}{len(own):6}{aard:11.1f} %{miss:13.2f}"
            f"{100 * np.concatenate(inside).mean():15.1f} %"
            f"{np.median(np.concatenate(factors)):12.2f}"
        )
    for place, moved in zip(OUTSIDE, np.transpose(moves), strict=False):
        print(
            f"One point less moves y {place} by {np.median(moved):.2f} (median), at most "
            f"{moved.max():.2f}; within 1.5 for {np.sum(moved <= 1.5)} of {len(moved)} solids"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--write", action="store_true", help="store what all solids teach")
    parser.add_argument("--steadiness", action="store_true", help="also drop each point in turn")
    arguments = parser.parse_args()
    if arguments.write:
        write(arguments.file)
    cross_validate(arguments.file, fold_correlations(arguments.file), arguments.steadiness)


def write(file):
    trained = CO2Ensemble().trained()
    learnt = ensemble_training.learn_shapes(training.read_solutes(file), trained)
    learnt["cosolvents"] = learn_cosolvents(pair_constants(read_mixtures(file), trained, learnt))
    path = resources.files("scfframe_plugins.predictors") / "learnt.json"
    path.write_text(training.as_json(learnt), encoding="utf-8")


if __name__ == "__main__":
    main()
