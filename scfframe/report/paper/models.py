"""The tables of the models: their equations, parameters, errors and inputs."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from scfframe import registry
from scfframe.base.document import Rounded, Table
from scfframe.base.english import listing
from scfframe.base.prose import NO_BREAK, LineBreak, Math, Text, cite, figures, joined, series, text
from scfframe.base.symbols import SUBSCRIPTS
from scfframe.fitting.problem import ModelInput
from scfframe.fitting.results import Fit
from scfframe.fitting.scores import STATUS_MEANINGS
from scfframe.fitting.stated import Stated, numbers_in
from scfframe.interfaces import Model
from scfframe.properties.citations import citations
from scfframe.report.pages.wording import substance
from scfframe.report.paper.modelling import Modelling, sources, table_of
from scfframe.report.paper.wording import Footnotes, capitalised, number, rows_named, typeset
from scfframe.report.render.word_math import office_math
from scfframe.values.components import Property

_DOUBTS = {
    "unstable": "The model is not stable at some of the measured conditions.",
    "at-bound": "A parameter stopped at a bound.",
    "unphysical-parameter": "A binary parameter lies outside its usual range.",
    "step-limit": "The regression stopped before it had fully converged.",
    "second-minimum": "A second, distant set of parameters fits about as well.",
    "negative-enthalpy": "The fit implies a negative enthalpy of sublimation.",
    "far-from-reference": "A fitted property lies far from its given or estimated value.",
    "no-bubble-point": "The model has no bubble point at some of the measured conditions.",
}
"""What a reader is told of a fit's notes, by their codes."""
_FORMS = {
    "linear": "$a$ and $b$ give a parameter as $a$ + $b$$T$.",
    "inverse": "$a$ and $b$ give a parameter as $a$ + $b$/$T$.",
}
_MEANINGS = {
    "m": "segment number",
    "sigma": "segment diameter",
    "epsilon_k": "dispersion energy",
    "na": "association sites of type A",
    "nb": "association sites of type B",
    "kappa_ab": "association volume",
    "epsilon_k_ab": "association energy",
    "unifac_groups": "UNIFAC groups",
}
_LINEAR = str.maketrans("{}", "()", "\\")
_AT_LENGTH = {"fitted": "Regressed", "estimated": "Estimated"}
FORMULA = ("estimator.formula",)


def model_tables(modelling: Modelling) -> list[Table]:
    tables = _forms(modelling) + _parameters("correlations", modelling, Footnotes())
    tables += _formulas(modelling) + _parameters("equations of state", modelling, _key(modelling))
    return tables + _inputs(modelling)


def parameters_sheet(modelling: Modelling) -> list[Table]:
    rows = [
        {"No.": label, "Model": fit.candidate.model_title}
        | modelling.whose(fit.solute)
        | {"$T$ / K": fit.T, "With": each.series, "Parameter": each.symbol, "Value": each.value}
        | {"Standard error": each.error, "Unit": each.unit}
        for fit, label in modelling.labels.items()
        for each in modelling.numbers[fit]
    ]
    return Footnotes().under("Parameters", "The fitted parameters, with all their digits.", rows)


def _equation(latex: str, plain: str = "") -> Math | None:
    """None if it is not LaTeX that both formats can set. `plain` defaults to its spelling."""
    if not plain:
        plain = re.sub(r"\\(left|right|mathrm|text|quad|,)", "", "; ".join(Math(latex, "").lines))
        plain = re.sub(r"_\{([^{}]*)\}", r"_\1", plain).replace("; +", " +").replace("; -", " -")
        plain = plain.replace("}{", ")/(").replace(r"\frac", "").translate(_LINEAR)
    math = Math(latex, plain)
    return math if math.lines and all(map(office_math, math.lines)) else None


def form_of(fit: Fit) -> tuple[Math | str, Text]:
    """A correlation's equation, and its units."""
    plain, _, units = fit.candidate.equation.partition(";")
    units = re.sub(r"^y [^,]*mole fractions?(, )?", "", units.strip())
    return _equation(fit.candidate.latex, plain) or plain, typeset(units)


def _define_form(each: Stated, footnotes: Footnotes) -> None:
    if each.form in _FORMS:
        footnotes.define(_FORMS[each.form])
    elif each.form:
        footnotes.define("log₁₀({}/Pa) = $A$ − $B$/$T$.", typeset(each.form))


def _input_value(fit: Fit, each: ModelInput, footnotes: Footnotes) -> Text:
    if isinstance(each.known.value, Mapping):
        return Text(", ".join(f"{n:g} {group}" for group, n in each.known.value.items()))
    places = {own.name: str(n) for n, own in enumerate(fit.candidate.components, start=1)}
    pair = "".join(map(places.__getitem__, each.of)).translate(SUBSCRIPTS) if each.of[1:] else ""
    found = numbers_in(each.symbol + pair, each.known.value, each.unit, fit.data.T)
    for one in found:
        _define_form(one, footnotes)
    return joined((_equal(v, figures(f"{v.value:z.6g}")) for v in found), "; ")


def instability(fits: Sequence[Fit]) -> str:
    """As in "at 3 of 30 points, where it predicts that the solid melts"."""
    statuses = [status for fit in fits for status in fit.unstable_points.values()]
    meanings = listing((STATUS_MEANINGS.get(each, each) for each in statuses), word="or")
    points = sum(fit.n_points for fit in fits)
    return f"at {len(statuses)} of {points} points, where it predicts that {meanings}"


def doubts(fit: Fit) -> list[str]:
    codes = {note.code for note in fit.caveats if note.severity != "routine"}
    if fit.unstable_points:  # Those are described point by point.
        codes.discard("unstable")
    return [words for code, words in _DOUBTS.items() if code in codes]


def _forms(modelling: Modelling) -> list[Table]:
    footnotes, rows = Footnotes(), {}
    for fit in modelling.correlations:
        form, units = form_of(fit)
        notes = [text("With {}.", units)] if units else []
        model: Any = fit.candidate.models[0]
        if not model.without_cosolvent and not fit.data.cosolvent_fraction.all():
            dropped = series(typeset(model.symbol(name)) for name in model.cosolvent_terms)
            words = "the term in {} is left out." if dropped else "$x$ is taken as 10⁻⁹."
            notes.append(text(f"Without cosolvent, {words}", dropped))
        if "_r" in model.latex or "_c" in model.latex:
            footnotes.define(
                "Subscripts c and r mark the solvent's critical and reduced values: $T_r$ = "
                "$T$/$T_c$, $ρ_r$ = $ρ$/$ρ_c$ and $ρ_c$ = $M$₁/$V_c$."
            )
        # A mark after the equation would read as an exponent.
        name = Text(capitalised(fit.title), sources(fit), footnotes.mark(*notes))
        rows[fit.model] = {"Correlation": name, "Equation": Text(form)}
    return footnotes.under("forms", "The correlations.", list(rows.values()))


def _formulas(modelling: Modelling) -> list[Table]:
    users: dict[tuple[str, str, str, str], list[str]] = {}
    for fit in modelling.equations_of_state:
        models = fit.candidate.models
        for model in models:
            if (latex := model.latex_beside(models)) or model.citation or model is models[0]:
                key = (model.kind, registry.title(model), model.citation, latex)
                users.setdefault(key, []).append(modelling.labels[fit])
    kinds = [model.kind for fit in modelling.equations_of_state for model in fit.candidate.models]
    rows = []
    for kind, title, citation, latex in sorted(users, key=lambda key: kinds.index(key[0])):
        labels = rows_named(users[kind, title, citation, latex])
        name = Text(capitalised(title.removeprefix("the ")), cite(citation), f" ({labels})")
        form = _equation(latex) or ("As in the cited source" if citation else "–")
        rows.append({"Model": name, "Equations": Text(form)})
    footnotes = Footnotes(
        "$v$ is the molar volume of a phase, and $z_i$ the mole fraction of component $i$ in it. "
        "Binary parameters are symmetric, and zero for $i$ = $j$."
    )
    caption = "The equations of state and the models that complete them."
    return footnotes.under("formulas", caption, rows)


def _key(modelling: Modelling) -> Footnotes:
    """To the subscripts and marks of the equations of state."""
    footnotes, components = Footnotes(), enumerate(modelling.first.candidate.components, start=1)
    if modelling.is_single:
        names = series(f"{n} is {substance(each.name)}" for n, each in components)
        footnotes.define("Subscript {}.", names)
    elif modelling.first.solubility:
        footnotes.define("Subscripts number the solvent, the solute and any cosolvents, in order.")
    else:
        footnotes.define("Subscripts number the components, in order.")
    if any(fit.candidate.effective for fit in modelling.equations_of_state):
        footnotes.define("An asterisk marks an effective value, no property of the pure solute.")
    return footnotes


def _parameters(name: str, modelling: Modelling, footnotes: Footnotes) -> list[Table]:
    fits = [fit for fit in modelling.listed if table_of(fit) == name]
    footnotes.define(
        "$p$ is the number of fitted parameters. A value has as many digits as are needed to "
        "reproduce its curve."
    )
    scores = [(fit.cv_aard_percent, modelling.hidden_error(fit)) for fit in fits]
    if any(len(set(map(math.isfinite, column))) > 1 for column in zip(*scores, strict=True)):
        footnotes.define("A dash means that the model could not be tested in that way.")
    if any(each.series for fit in fits for each in modelling.numbers[fit]):
        footnotes.define("Standard errors rest on the scatter of all the mixtures together.")
    rows = []
    for fit in fits:
        own = modelling.listed[fit]
        notes = ["The recommended model."] if own.ranking and fit is own.fit else []
        if modelling.is_partial(fit):
            notes.append(f"Fitted to the {fit.n_points} cosolvent-free points alone.")
        if fit.unstable_points:
            notes.append(f"Not the model's stable state {instability([fit])}.")
        if fit.candidate.has_prior:
            words = "The prior constrains the coefficients, so $p$ is an effective count."
            notes.append(text(words))
        title = Text(capitalised(fit.candidate.model_title), footnotes.mark(*notes, *doubts(fit)))
        rows.append(
            {"No.": modelling.labels[fit]}
            | modelling.whose(fit.solute)
            | {
                "Model": title,
                "$T$ / K": fit.T and Rounded(fit.T),
                "Parameters": _values(fit, modelling.numbers[fit], footnotes),
                "$p$": fit.n_parameters,
                "AARD /~%": _percentage(fit.aard_percent),
                "CV AARD /~%": _percentage(fit.cv_aard_percent),
                "Test error /~%": _percentage(modelling.hidden_error(fit)),
                "Adj. $R$²": number(fit.adjusted_r2, ".4f"),
            }
        )
    caption = f"Fitted parameters of the {name}, with their standard errors, and the deviations."
    return footnotes.under(name, caption, rows)


def _percentage(value: float) -> Rounded | None:
    return number(value, ".2f" if value < 1e4 else ".1e")


def _values(fit: Fit, numbers: Sequence[Stated], footnotes: Footnotes) -> Text:
    """A line for each solvent mixture that has values of its own."""
    lines = []
    for mixture, own in itertools.groupby(numbers, lambda each: each.series):
        values = joined((_value(each, footnotes) for each in own), "; ")
        lines.append(Text(mixture and f"With {re.sub(r' %$', ' mol %', mixture)}: ", values))
    if factors := [f"{each.source} {each.factor:.4f}" for each in fit.regression.offsets]:
        footnotes.define("A point's calculated $y$ is multiplied by the factor of its source.")
        lines.append(Text("Factors: ", joined(factors, "; ")))
    if fit.knows_phases and (pairs := [each for each in fit.assumed if len(each.of) == 2]):
        assumed = dict.fromkeys(_input_value(fit, each, Footnotes()) for each in pairs)
        lines.append(Text("Assumed: ", joined(assumed, "; ")))
    return joined(lines, LineBreak())


def _value(each: Stated, footnotes: Footnotes) -> Text:
    _define_form(each, footnotes)
    size = max(abs(each.value), each.error if each.error > 0 else 0) or 1.0
    power = 0 if 1e-3 <= size < 1e6 else math.floor(math.log10(size))
    printed = _fixed(each.value / 10**power, each.last_digit - power)
    if each.error > 0:
        error = each.error / 10**power
        printed += f"{NO_BREAK}±{NO_BREAK}{_fixed(error, math.floor(math.log10(error)) - 1)}"
        printed = f"({printed})" if power or each.unit else printed
    elif not each.is_determined:
        words = "A value marked † is not determined by the data, and only reproduces the curve."
        footnotes.define(words)
    printed += figures(f"e{power}") if power else ""
    return _equal(each, printed) + ("" if each.is_determined else "†")


def _equal(each: Stated, printed: str) -> Text:
    return text("{}~=~{}", typeset(each.symbol), printed + (each.unit and NO_BREAK + each.unit))


def _fixed(value: float, last_digit: int) -> str:
    return figures(f"{round(value, -last_digit):z.{max(-last_digit, 0)}f}")


def _inputs(modelling: Modelling) -> list[Table]:
    footnotes = Footnotes()
    users: dict[tuple[str, str], dict[tuple[Text, Text], list[str]]] = {}
    owners = list(dict.fromkeys(each.of for _, each in modelling.inputs))
    for fit, each in sorted(modelling.inputs, key=lambda pair: owners.index(pair[1].of)):
        if len(each.of) == 1 or each.known.origin != "assumed":  # Others stand by the parameters.
            meaning = "binary parameter" if each.of[1:] else _MEANINGS.get(each.name, each.meaning)
            whose = substance(" + ".join(each.of)), meaning
            known = _input_value(fit, each, footnotes), _origin(each.known, footnotes)
            users.setdefault(whose, {}).setdefault(known, []).append(modelling.labels[fit])
    rows: list[dict[str, Any]] = [
        {"Substance": owner, "Property": capitalised(meaning), "Value": value, "Origin": origin}
        | {"Used in": rows_named(labels)}
        for (owner, meaning), values in users.items()
        for (value, origin), labels in values.items()
    ]
    caption = "Inputs of the models that were not fitted, and their origins."
    return footnotes.under("inputs", caption, rows)


def models_behind(known: Property) -> list[Model]:
    installed = registry.keys() if known.models else ()
    return [registry.load(key) for key in known.models if key in installed]


def _origin(known: Property, footnotes: Footnotes) -> Text:
    sources, word = cite(*citations([known])), _AT_LENGTH.get(known.origin)
    estimators = [model for model in models_behind(known) if model.kind == "estimator"]
    if word and not estimators:
        return Text(word, sources, footnotes.mark(f"{capitalised(known.method)}."))
    if known.origin == "databank":
        return Text("Literature", sources or f": {known.method}")
    if known.models == FORMULA:
        return Text("From the molecular formula", sources)
    if word:
        titles = [model.title or model.name for model in estimators if model.name != "formula"]
        return Text(f"{word}: {listing(titles, 99) or known.method}", sources)
    if known.origin == "assumed":
        return Text("Assumed")
    return Text("Given", "" if known.method == "given" else f" ({known.method})", sources)
