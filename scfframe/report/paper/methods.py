"""The methods, written from what was run."""

from collections.abc import Collection

from scfframe.base.english import listing
from scfframe.fitting.effective import UNTIED
from scfframe.fitting.options import FitOptions
from scfframe.report.paper.inputs import has_estimates
from scfframe.report.paper.manuscript import Equation, Paragraph, Part
from scfframe.report.paper.modelling import Modelling
from scfframe.report.paper.results import has_intervals
from scfframe.report.paper.text import (
    Math,
    Mention,
    Text,
    cite,
    joined,
    series,
    substance,
    text,
    verbatim,
)
from scfframe.report.paper.wording import counted
from scfframe.version import __version__

_EQUILIBRIUM = Math(r"y = \frac{f^\mathrm{s}(T, P)}{\varphi(T, P, y) P}", "y = fs / (phi P)")
_SUBLIMATION = Math(
    r"f^\mathrm{s} = P_\mathrm{sub} \exp\left[\frac{V_\mathrm{s} (P - P_\mathrm{sub})}{R T}\right]",
    "fs = Psub exp[Vs (P - Psub) / (R T)]",
)
_OBJECTIVES = {
    "log": "the sum of squared deviations in ln~${0}$",
    "rms": "the sum of squared deviations in ${0}$",
    "aard": "the sum of absolute relative deviations in ${0}$",
}


def methods(modelling: Modelling, tables: Collection[str]) -> list[Part]:
    """`tables` are the names of those that the section has."""
    inputs = _inputs(modelling) if "inputs" in tables else ()
    return [
        Paragraph(joined([_scope(modelling), () if modelling.equations_of_state else inputs])),
        *_equations_of_state(modelling, inputs),
        *_regression(modelling),
        *_selection(modelling),
    ]


def _scope(modelling: Modelling) -> Text:
    fits, first = modelling.result.fits, modelling.first
    if modelling.is_comparison:
        correlations = {fit.model for fit in fits if fit.kind == "correlation"}
        variants = {fit.model for fit in fits} - correlations
        kinds = [counted(len(correlations), "empirical correlation")] if correlations else []
        if variants:
            kinds.append(counted(len(variants), "equation-of-state model"))
        is_even = len(fits) == len(modelling.systems) * (len(correlations) + len(variants))
        models = verbatim(listing(kinds) if is_even else f"up to {listing(kinds)}")
    else:
        is_correlation = first.lead[0].kind == "correlation"
        models = text("an empirical correlation" if is_correlation else "an equation of state")
    sentences = [
        text(
            "The measurements{} were correlated with {}, using scfframe {}.",
            "" if modelling.is_single else f" of each {modelling.noun}",
            models,
            __version__,
        )
    ]
    if modelling.correlations:
        words = "{} gives the form of each correlation, and {} its fitted parameters."
        sentences.append(text(words, Mention("forms"), Mention("correlations")))
    densities = {
        substance(own.solubility.solvent.name): own.density_source
        for own in modelling.systems
        if own.solubility and own.density_source
    }
    if densities:
        solvents = series(verbatim(name) for name in densities)
        sentences.append(
            text(
                "The density $ρ$ of pure {} was calculated from its reference equation of state{}.",
                solvents,
                cite(*densities.values()),
            )
        )
    mixed = [fit for fit in modelling.correlations if fit.data.cosolvent_fraction.any()]
    if mixed:
        sentences.append(text("That density was also used for the mixtures with cosolvent."))
    if any(not getattr(fit.candidate.models[0], "with_cosolvent", True) for fit in mixed):
        sentences.append(
            text("A correlation with no cosolvent term has its own parameters for each mixture.")
        )
    return joined(sentences)


def _equations_of_state(modelling: Modelling, inputs: Text) -> list[Part]:
    listed = [fit.candidate for fit in modelling.equations_of_state]
    solids = [each for each in listed if each.solubility]
    if not listed:
        return []
    if not solids:
        quantity = listed[0].observable.name
        words = (
            "The {} was calculated from the equality of fugacities between the phases, at the "
            "measured temperature and content of gas in the liquid."
        )
        return [Paragraph(joined([text(words, quantity), inputs]))]
    opening = (
        "In the equation-of-state approach the solid is taken as pure, and its mole fraction $y$ "
        "in the fluid follows from the equality of fugacities,"
    )
    parts: list[Part] = [Paragraph(text(opening)), Equation("equilibrium", _EQUILIBRIUM)]
    rest = [
        text(
            "where $f$ˢ is the fugacity of the solid and {} the fugacity coefficient of the "
            "solute in the fluid.",
            Math(r"\varphi", "φ"),
        )
    ]
    routes = {m.name: m for each in solids for m in each.models if m.kind == "solid"}
    if routes.pop("sublimation", None):
        lead_in = "Unless another route is named, the" if routes else "The"
        rest.append(
            text(
                "{} former was obtained from the sublimation pressure $P_sub$ and the molar "
                "volume $V_s$ of the solid,",
                lead_in,
            )
        )
        parts += [Paragraph(joined(rest), continues=True), Equation("solid", _SUBLIMATION)]
        rest = []
    if fusion := routes.get("fusion"):
        rest.append(
            text(
                "In the fusion cycle{}, $f$ˢ is obtained from the fugacity of the subcooled "
                "liquid, the melting point and the enthalpy of fusion.",
                cite(fusion.citation),
            )
        )
    if any(each.tied for each in solids):
        rest.append(
            text(
                "In a model with an effective solute, constants of the solute were fitted as "
                "well. They were constrained so that, at the mean temperature of the data, the "
                "solid and the subcooled liquid are related by the melting point and the enthalpy "
                "of fusion; this fixes one of the tabulated values."
            )
        )
    if any(each.effective for each in solids):
        rest.append(
            text(
                "Fitted constants of the solute describe it in their own model alone, and are not "
                "properties of the pure substance."
            )
        )
    solvers = [each.solver.citation for each in solids if each.solver]
    rest.append(text("Each fitted equilibrium was tested for phase stability{}.", cite(*solvers)))
    return [*parts, Paragraph(joined([*rest, inputs]), continues=isinstance(parts[-1], Equation))]


def _inputs(modelling: Modelling) -> Text:
    words = text("{} lists the inputs of the models with their origins.", Mention("inputs"))
    if modelling.equations_of_state:
        both = "{} gives the fitted parameters, and {} the other inputs with their origins."
        words = text(both, Mention("equations of state"), Mention("inputs"))
    if has_estimates(modelling):
        words += text(" Properties that were not known were estimated by the methods cited there.")
    return words


def _regression(modelling: Modelling) -> list[Part]:
    observable = modelling.first.plane.candidate.observable
    symbol = observable.symbol if observable.symbol.isalpha() else "z"
    aims = dict.fromkeys(_objective(fit.options, symbol) for fit in modelling.labels)
    each = " for each isotherm separately" if modelling.first.lead[0].T is not None else ""
    opening = text("Parameters were obtained{} by minimising {}.", each, joined(aims, ", or "))
    if not any(fit.n_parameters for fit in modelling.labels):
        opening = text("No parameter was fitted.")
    opening += text(
        " Agreement with $N$ points is given by the average absolute relative deviation,"
    )
    calculated, measured = (rf"{symbol}_i^\mathrm{{{each}}}" for each in ("calc", "exp"))
    deviation = rf"\frac{{\left|{calculated} - {measured}\right|}}{{{measured}}}"
    aard = Math(r"\mathrm{AARD} = \frac{100\,\%}{N} \sum_{i=1}^{N} " + deviation, "AARD")
    rest = [text(f"and by the adjusted $R$² of ln~${symbol}$.")]
    if any(fit.regression.ln_left_out for fit in modelling.labels):
        rest.append(
            text(
                "The cross-validated AARD (CV AARD) is obtained by leaving out each isotherm in "
                "turn and predicting it from the others."
            )
        )
    if any(own.enthalpies for own in modelling.systems) or has_intervals(modelling.first):
        rest.append(text("Confidence intervals are those of the linearised regression."))
    return [Paragraph(opening), Equation("aard", aard), Paragraph(joined(rest), continues=True)]


def _objective(options: FitOptions, symbol: str) -> Text:
    words = _OBJECTIVES[options.objective].format(symbol)
    return text(words + (", weighted by the stated uncertainties" if options.weighted else ""))


def _selection(modelling: Modelling) -> list[Part]:
    if not modelling.is_comparison or len(modelling.result.fits) == len(modelling.systems):
        return []
    sentences = [
        text(
            "The recommended model was chosen by its AARD, multiplied by $N$/($N$~−~$p$) for $p$ "
            "independent parameters. A large number of parameters counted against a model, as did "
            "values that were undetermined, assumed or implausible."
        )
    ]
    if modelling.first.solubility:
        words = "So did a departure from the other leading models just outside the measured range."
        sentences.append(text(words))
    if any(note.code == UNTIED for fit in modelling.result.fits for note in fit.warnings):
        words = "A fit of the solute's critical constants with no tie to its melting point was "
        sentences.append(text(words + "penalised too."))
    if any(fit.unstable_points for fit in modelling.result.fits):
        sentences.append(text("Models that are stable at every point took precedence."))
    if any(own.solubility and own.solubility.cosolvents for own in modelling.systems):
        sentences.append(text("Preference went to models that describe the effect of cosolvent."))
    fitted = sum(fit.kind != "correlation" for fit in modelling.result.fits)
    if not modelling.first.detailed:
        sentences.append(text("Only the chosen models are tabulated."))
    elif fitted > len(modelling.equations_of_state):
        sentences.append(
            text(
                "The equation-of-state models differ in the equation, the mixing rule, the "
                "inputs or the parameters fitted. {} lists the chosen one, the one with the "
                "lowest corrected Akaike criterion (AICc), and for every other equation and "
                "mixing rule the variant with the lowest AICc, a stable one where there is any.",
                Mention("equations of state"),
            )
        )
    return [Paragraph(joined(sentences))]
