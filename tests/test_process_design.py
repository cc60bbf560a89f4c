"""The whole design, on points made by Chrastil's equation with a little seeded scatter."""

import json
import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from scfframe import Binary, CompareOptions, Component, Conditions, FitOptions, Study, load_study
from scfframe.cli import main
from scfframe.errors import InputError
from scfframe.jobs.design import experiments
from scfframe.properties.reference_density import reference_density

CO2 = Component("CO2")
T, P = (a.ravel() for a in np.meshgrid([308.0, 318.0, 328.0], [10e6, 14e6, 18e6, 24e6, 30e6]))
MASS, CO2_MASS = 0.178234, 0.0440095
CHRASTIL = CompareOptions(eos=(), correlations=["chrastil"])
EXAMPLES = Path(__file__).parents[1] / "scfframe" / "examples"
MANUAL = (Path(__file__).parents[1] / "docs" / "design.md").read_text("utf-8")


def true_y(T, P, power=4.0):
    return 1e-4 * (reference_density(CO2, T, P) / 800) ** power * np.exp(5000 * (1 / 318 - 1 / T))


def table(solute="anthracene", power=4.0, factor=1.0):
    scatter = np.exp(np.random.default_rng(1).normal(0, 0.02, len(T)))
    y = factor * true_y(T, P, power) * scatter
    return {"solute": [solute] * len(T), "T_K": T, "P_MPa": P / 1e6, "y": y}


def compared(data, **conditions):
    return Study(data=data, compare_options=CHRASTIL, conditions=Conditions(**conditions)).compare()


def ask(comparison, **options):
    return comparison.study.design(comparison, **options)


@pytest.fixture(scope="module")
def comparison():
    return compared(table())


@pytest.fixture(scope="module")
def aspirin():
    return load_study(EXAMPLES / "aspirin" / "study.toml").fit()


def test_a_correlation_answers_with_a_band_that_holds_the_truth(comparison):
    result = ask(comparison, target=float(true_y(318.0, 20e6)))
    middle = result.least_pressures[1]
    assert result.model == middle.model == "chrastil"
    assert middle.low < 20e6 < middle.high < 1.3 * middle.low
    assert middle.y_low < middle.y < middle.y_high
    beyond = ask(comparison, target=float(true_y(318.0, 40e6))).least_pressures[1]
    assert (middle.extrapolated, beyond.extrapolated) == (False, True)
    for crossing in result.crossovers:
        ends = np.array([crossing.P_low, crossing.P_high])
        gaps = true_y(crossing.T_high, ends) - true_y(crossing.T_low, ends)
        assert gaps[0] < 0 < gaps[1]


def test_the_band_of_a_pressure_ignores_where_the_models_know_nothing():
    rivals = CompareOptions(eos=(), correlations=["chrastil", "kumar-johnston", "bartle"])
    rough = table(factor=np.exp(np.random.default_rng(2).normal(0, 0.1, len(T))))
    comparison = Study(data=rough, compare_options=rivals).compare()
    target = float(true_y(318.0, 20e6))
    assert comparison.recommended().solubility(318.0, 1e5).y_high > target
    wide, narrow = (
        ask(comparison, target=target, P=[least, 40e6], experiments=0).least_pressures[1]
        for least in (1e5, 10e6)
    )
    assert (wide.low, wide.high) == pytest.approx((narrow.low, narrow.high), rel=0.01)


def test_targets_in_every_unit_give_one_pressure(comparison):
    y = float(comparison.recommended().solubility(318.0, 20e6).y)
    ratio = y / (1 - y) * MASS / CO2_MASS
    per_litre = ratio * float(reference_density(CO2, 318.0, 20e6))
    targets = [y, f"{1e3 * ratio} g/kg", f"{100 * ratio / (1 + ratio)} wt %", f"{per_litre} g/L"]
    for target in targets:
        found = ask(comparison, target=target, experiments=0).least_pressures[1]
        assert found.P == pytest.approx(20e6, rel=1e-3)
        masses = found.mass_ratio, found.mass_per_volume, found.solvent_per_product
        assert masses == pytest.approx((ratio, per_litre, 1 / ratio), rel=1e-3)


def test_a_target_by_mass_needs_the_molar_mass():
    nameless = compared({name: own for name, own in table().items() if name != "solute"})
    assert math.isnan(ask(nameless, target=1e-4).least_pressures[1].mass_ratio)
    with pytest.raises(InputError, match="molar mass"):
        ask(nameless, target="1 g/kg")


def test_an_answer_that_contradicts_a_measured_point_says_so(comparison):
    data = table()
    data["y"][-1] *= 1.5
    result = ask(compared(data), target=0.99 * data["y"][-1], P=[10e6, 30e6])
    answer = result.least_pressures[-1]
    assert (answer.status, answer.contradicted_by.y) == ("not-reached", data["y"][-1])
    assert (result.warnings[0].code, result.warnings[0].severity) == ("contradicted", "caution")
    agreed = ask(comparison, target=float(true_y(318.0, 21e6))).least_pressures
    assert agreed[1].contradicted_by is None


def test_the_map_knows_the_measured_range_and_the_melting_point():
    result = ask(compared(table("naphthalene")), T=[300, 360], P=[8e6, 40e6])
    assert max(state.T for state in result.experiments.states) < 353
    found = result.map
    inside = (np.abs(found.T - 318) <= 10.5)[:, None] & (np.abs(found.P - 20e6) <= 10e6)
    assert (found.extrapolated == ~inside).all()
    assert (found.best.T, found.best.P) == (328, 30e6)
    assert set(found.status[found.T > 354].ravel()) == {"no-solid"}
    assert set(found.status[found.T < 353].ravel()) == {"ok"}


def test_one_isotherm_is_drawn_as_a_curve_and_a_second_is_advised():
    pressures = np.linspace(10, 30, 8)
    scatter = 1 + 0.02 * (-1) ** np.arange(8)
    y = true_y(318.0, 1e6 * pressures) * scatter
    result = ask(compared({"T_K": [318.0] * 8, "P_MPa": pressures, "y": y}))
    assert result.plot().axes[0].get_yscale() == "log"
    assert result.experiments.states[0].T > 330


def route(T, P):
    return {"extractor": {"T": 328, "P": 30e6}, "separator": {"T": T, "P": P}}


def test_the_recovery_is_the_mass_balance(comparison):
    found = ask(comparison, **route(318, 10e6)).recovery
    rich, lean = true_y(328.0, 30e6), true_y(318.0, 10e6)
    assert found.recovery_low < 1 - lean / rich < found.recovery_high
    assert found.recovery == pytest.approx(1 - lean / rich, abs=0.005)
    assert found.solvent_per_product == pytest.approx(CO2_MASS / MASS / (rich - lean), rel=0.03)
    assert ask(comparison, **route(328, 35e6)).recovery.status == "none"


@pytest.mark.parametrize("P, least", [(60e5, 0.97), (40e5, 0.97), (10e5, 0.9)])
def test_a_separator_of_gas_gets_a_bound(comparison, P, least):
    found = ask(comparison, **route(313, P)).recovery
    assert (found.status, found.separator.status) == ("bound", "no-footing")
    assert np.isnan([found.recovery, found.separator.y, found.separator.y_high]).all()
    assert least < found.recovery_low <= found.nearest.recovery_low
    assert "denser fluid" in found.reason


def test_the_bound_rests_on_what_an_equation_of_state_shows_too(aspirin):
    """With a measured sublimation pressure it knows the gas, so it can check the argument."""
    P = np.geomspace(1e5, 12e6, 60)
    y = aspirin.as_model().solubility(318.15, P).y
    assert (np.diff(y * P) > 0).all()
    assert (np.diff(y[P > 7.38e6 / 2]) > 0).all()


def test_a_separator_beyond_any_bound_gets_no_number(comparison):
    found = ask(comparison, **route(308, 1e5) | {"extractor": {"T": 328, "P": 10e6}}).recovery
    assert found.status == found.separator.status == "no-footing"
    assert np.isnan([found.recovery, found.recovery_low]).all()
    lowest = (nearest := ask(comparison, **route(308, 1e5)).recovery.nearest).separator.P
    assert ask(comparison, **route(308, lowest)).recovery.recovery == nearest.recovery
    assert ask(comparison, **route(308, lowest - 1e5)).recovery.status == "bound"


def test_a_cosolvent_that_condenses_leaves_a_gas_that_holds_little(comparison):
    found = ask(comparison, **route(313, 60e5), cosolvent_fraction={"ethanol": 0.03}).recovery
    assert (found.status, found.separator.status) == ("bound", "two-fluids")
    assert found.recovery_low > 0.95
    assert "ethanol condenses" in found.reason


def test_a_measured_sublimation_pressure_is_a_footing_at_one_bar(aspirin):
    found = ask(aspirin, **route(318.15, 1e5)).recovery
    assert found.separator.y == pytest.approx(0.2803 / 1e5, rel=0.1)


def test_a_sublimation_pressure_fitted_on_one_isotherm_answers_on_that_alone():
    data = {name: np.array(own)[T == 318] for name, own in table().items()}
    study = Study(data=data, fit_options=FitOptions(parameters=["k", "sublimation_pressure"]))
    result = study.design(study.fit(), **route(318, 10e6))
    assert result.recovery.extractor.status == "undetermined"
    assert math.isnan(result.recovery.recovery)
    assert result.map.best.T == 318


def test_the_selectivity_is_the_ratio_and_states_its_cost():
    first, second = table(), table("pyrene", power=2.0, factor=0.1)
    both = compared({name: np.concatenate([second[name], first[name]]) for name in first})
    result = ask(both)
    (best,) = result.selectivity.best
    assert (best.favoured, best.state.T, best.state.P) == ("anthracene", 308, 30e6)
    truth = true_y(308.0, 30e6) / (0.1 * true_y(308.0, 30e6, 2.0))
    assert best.selectivity_low < truth < best.selectivity_high < 1.2 * truth
    assert "independent-solids" in [note.code for note in result.warnings]
    apart = ask(compared(first), against=compared(second)).selectivity
    assert apart.selectivity == pytest.approx(result.selectivity.selectivity)


def test_two_solids_measured_together_stand_beside_the_calculated_selectivity():
    first, second = table(), table("pyrene", power=2.0, factor=0.1)
    data = {name: [*first[name], *second[name]] for name in first}
    data["other solid"] = [""] * len(data["y"])
    for row in (("anthracene", 318, 18, 1.2e-4, "pyrene"), ("pyrene", 318, 18, 3e-5, "anthracene")):
        for column, value in zip(data.values(), row, strict=True):
            column.append(value)
    study = Study(data=data, solute="anthracene", compare_options=CHRASTIL)
    result = study.design(study.compare(), against="pyrene")
    (point,) = result.selectivity.together
    assert (point.T, point.P, point.measured) == pytest.approx((318, 18e6, 4))
    truth = true_y(318.0, 18e6) / (0.1 * true_y(318.0, 18e6, 2.0))
    assert point.calculated_low < truth < point.calculated_high < 1.2 * truth
    (note,) = (note for note in result.warnings if note.code == "independent-solids")
    assert f"{4 / point.calculated:.2g} times" in note


def test_a_question_at_one_temperature_is_answered_there_in_its_own_units(comparison):
    result = ask(comparison, target="0.4 g/kg", T="41 °C", P=["120 bar", "280 bar"])
    assert result.map.best.T == result.least_pressures[0].T == pytest.approx(314.15)
    opening = result.summary()
    assert "bar at 41 °C" in opening["conclusion"][0]
    assert not re.search(r"\d (K|MPa)\b", " ".join(opening["conclusion"]))
    assert opening["tables"][0]["headings"][:2] == ["T / °C", "P / bar"]


def test_a_cosolvent_that_was_not_measured_is_estimated_ranked_and_planned(comparison):
    asked = {"T": 318, "target": float(true_y(318.0, 24e6))}
    pure = ask(comparison, **asked)
    result = ask(comparison, **asked, cosolvent_fraction={"ethanol": 0.03}, rank_cosolvents=True)
    assert result.least_pressures[0].P < pure.least_pressures[0].P
    assert "estimated-cosolvent" in [note.code for note in result.warnings]
    best, rows = result.map.best, result.cosolvent_ranking.rows
    assert (best.cosolvent, best.T, best.P) == ("ethanol", 318, 30e6)
    assert next(row.y for row in rows if row.name == "ethanol") == pytest.approx(best.y)
    assert len(rows) == 5
    assert "too wide to choose" in result.summary()["conclusion"][0]
    assert "least-cosolvent" in [each["name"] for each in result.summary()["tables"]]
    # The points in pure CO2 count, so a few with the cosolvent go far.
    assert [state.cosolvent for state in result.experiments.states] == ["ethanol"] * 3
    assert result.experiments.narrowing > 0.5
    split = ask(comparison, T=328, P=[6e6, 20e6], cosolvent_fraction={"ethanol": 0.05}).map
    assert set(split.status[split.T == 328][0][split.P < 8e6]) == {"two-fluids"}


def test_a_miscible_liquid_passes_any_target():
    liquid = Component("limonene", state="liquid", Tc=653.0, Pc=2.81e6, omega=0.32)
    study = Study(solvent="CO2", solute=liquid, binaries=[Binary(("CO2", "limonene"), "k", 0.09)])
    result = study.design(target=0.3, T=323.15, P=[7e6, 14e6], **route(323.15, 7e6))
    (answer,) = result.least_pressures
    below, at = study.solubility(323.15, [0.99 * answer.P, answer.P]).status
    assert (answer.status, below, at) == ("miscible", "ok", "miscible")
    assert math.isnan(answer.low)
    assert "miscible" in result.recovery.reason


def test_one_measured_point_gets_advice_over_a_range_of_pressures():
    study = Study(data={"T_K": [313.15], "P_MPa": [20.0], "y": [2e-5]}, solute="naproxen")
    pressures = [state.P for state in study.design(study.compare()).experiments.states]
    assert min(pressures) < 13e6 < 27e6 < max(pressures)


def test_the_first_experiments_need_nothing_and_stay_within_the_rig():
    rig = {"T": ["35 °C", "60 °C"], "P": ["100 bar", "250 bar"]}
    states = Study().design(T=[308.15, 350], P=[10e6, 40e6], rig=rig).experiments.states
    found = np.array([(state.T, state.P) for state in states])
    assert len(np.unique(found, axis=0)) == 8
    assert found.min(axis=0) == pytest.approx([308.15, 10e6], rel=0.03)
    assert (found.max(axis=0) <= [333.15, 25e6]).all()


def test_points_too_few_to_fit_still_steer_the_advice(tmp_path, capsys):
    path = tmp_path / "two.csv"
    path.write_text("T (K),P (MPa),y\n308.15,20,1e-5\n308.15,30,2e-5\n", "utf-8")
    assert main(["design", str(path), "--T", "35C", "65C", "--experiments", "2", "--json"]) == 0
    advice = json.loads(capsys.readouterr().out)["experiments"]
    assert min(state["T"] for state in advice["states"]) > 320
    assert 0 < advice["narrowing"] < 1


def test_the_next_experiments_go_where_nothing_was_measured(comparison):
    advice = ask(comparison, T=[308, 348]).experiments
    assert all(state.T > 335 and state.extrapolated for state in advice.states)
    assert advice.narrowing > 2 * ask(comparison).experiments.narrowing > 0


def test_first_experiments_say_why_they_avoid_the_hot_end():
    result = Study(solute="ibuprofen").design(T=[308.15, 343.15], P=[10e6, 30e6])
    assert all(state.T < 325 and state.y > 0 for state in result.experiments.states)
    assert "may-melt" in [note.code for note in result.warnings]


def test_advised_points_determine_a_correlation_better_than_most_random_ones():
    grid = experiments.grid((308.0, 338.0), (10e6, 35e6))
    density = reference_density(CO2, *grid)
    terms = np.column_stack([np.ones(len(density)), np.log(density), 1000 / grid[0]])

    def variance(picks):
        return np.trace(terms @ np.linalg.pinv(terms[picks].T @ terms[picks]) @ terms.T)

    advised = experiments.advise(CO2, grid, grid, (np.empty(0), np.empty(0)), 8)[0]
    random = np.random.default_rng(0)
    drawn = [variance(random.choice(len(density), 8, replace=False)) for _ in range(200)]
    assert variance(advised) < np.quantile(drawn, 0.1)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"extractor": {"T": 320, "P": 2e7}}, "both an extractor and a separator"),
        (route(320, 60), "60 MPa"),
        ({"P": 2e7}, "lowest and the highest"),
        ({"experiments": 1000}, "fewer"),
        ({"cosolvent_fraction": {"ethanool": 0.03}}, "ethanol"),
        ({"cosolvent_fraction": {"ethanol": 0.02, "acetone": 0.02}}, "one at a time"),
        ({"against": "anthracene"}, "two solids"),
        ({"extracter": {}}, "extractor"),
    ],
)
def test_bad_questions_are_refused(comparison, options, message):
    with pytest.raises(InputError, match=message):
        ask(comparison, **options)


def test_a_fraction_under_conditions_is_not_ignored_in_silence():
    study = load_study(Path(__file__).parent / "release" / "studies" / "saved-cosolvents.toml")
    assert "unread" in [note.code for note in study.design().warnings]
    asked = study.design(cosolvent_fraction={"acetone": 0.01})
    assert asked.map.cosolvent_fraction == 0.01
    assert "unread" not in [note.code for note in asked.warnings]


def test_a_data_flag_with_no_data_is_refused(tmp_path, capsys):
    path = tmp_path / "study.toml"
    path.write_text('[system]\nsolvent = "CO2"\nsolute = "naproxen"\n', "utf-8")
    assert main(["design", str(path), "--Tm", "150C"]) == 2
    assert "leave out --Tm" in capsys.readouterr().err


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


def test_the_manual_runs_from_data_to_answer(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for command in "".join(blocks("sh")).replace("\\\n", "").splitlines():
        assert main(shlex.split(command)[1:]) == 0, command
    least = re.search(r"recovers at least (\d+) %", capsys.readouterr().out)[1]
    assert int(least) == pytest.approx(95, abs=2)
    assert list(Path("extraction/figures").glob("*map.png"))
    assert list(Path("fractions/figures").glob("*selectivity.png"))
    Path("script.py").write_text("\n".join(blocks("python")), "utf-8")
    subprocess.run([sys.executable, "-W", "error", "script.py"], check=True)
    with Path("aspirin/study.toml").open("a", encoding="utf-8") as study:
        study.write(f"\n{blocks('toml')[0]}")
    assert main(["design", "aspirin/study.toml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["recovery"]["status"] == "bound"
