"""The methods, written from what was run."""

from collections.abc import Iterator

from scfframe.base.document import Block, Equation
from scfframe.base.english import listing
from scfframe.base.prose import Math, Mention, cite, joined, text
from scfframe.report.paper.modelling import Modelling
from scfframe.report.paper.models import FORMULA
from scfframe.report.paper.wording import spelt, substances, typeset
from scfframe.version import __version__

_CONCENTRATION = Math(
    r"\frac{y}{1 - y} = \frac{(1 - x) M_1 S}{M_2 \rho}", "y / (1 - y) = (1 - x) M1 S / (M2 rho)"
)
_PURE_CONCENTRATION = Math(
    r"\frac{y}{1 - y} = \frac{M_1 S}{M_2 \rho}", "y / (1 - y) = M1 S / (M2 rho)"
)
_SOLID = Math(r"y = \frac{f^\mathrm{s}}{\varphi_2 P}", "y = fs / (phi2 P)")
_TWO_FLUIDS = Math(
    r"z_i^\mathrm{F} \varphi_i^\mathrm{F} = z_i^\mathrm{L} \varphi_i^\mathrm{L}",
    "z(F) phi(F) = z(L) phi(L)",
)
_FUGACITY = Math(
    r"\ln\varphi_i = \int_{V}^{\infty} \left[\frac{1}{R T} \left(\frac{\partial P}{\partial n_i}"
    r"\right)_{T,V,n_j} - \frac{1}{V}\right] \mathrm{d}V - \ln\frac{P v}{R T}",
    "ln phi = integral from V to infinity of [(dP/dn) / (R T) - 1 / V] dV - ln Z",
)
_OBJECTIVES = {
    "log": "the sum of squared deviations in ln~${0}$",
    "rms": "the sum of squared deviations in ${0}$",
    "aard": "the sum of absolute relative deviations in ${0}$",
}


def methods(modelling: Modelling, has_inputs: bool) -> Iterator[Block]:
    """`has_inputs` is whether the section has a table of them."""
    yield from _correlations(modelling)
    if modelling.equations_of_state:
        yield from _equations_of_state(modelling)
    if has_inputs:
        words = "{} lists the inputs that were not fitted, with their origins."
        known = (each.known for _, each in modelling.inputs)
        if any(each.origin == "estimated" and each.models != FORMULA for each in known):
            words += " Properties that were not known were estimated by the methods cited there."
        yield text(words, Mention("inputs"))
    yield joined(_regression(modelling))
    yield from _deviations(modelling)
    yield joined(_selection(modelling))


def _correlations(modelling: Modelling) -> list[Block]:
    fits, sentences = modelling.correlations, list(_scope(modelling))
    if not any("S" in fit.candidate.equation.partition("=")[0] for fit in fits):
        return [joined(sentences)]
    sentences.append(text("The mass $S$ of solute in a volume of the pure solvent gives $y$ by"))
    is_mixed = any(fit.data.cosolvent_fraction.any() for fit in fits)
    relation = Equation("concentration", _CONCENTRATION if is_mixed else _PURE_CONCENTRATION)
    masses = text("where $M$₁ and $M$₂ are the molar masses of the solvent and the solute.")
    return [joined(sentences), relation, masses]


def _scope(modelling: Modelling) -> Iterator[str]:
    models = (
        "an equation of state" if modelling.first.fit.knows_phases else "an empirical correlation"
    )
    if fits := modelling.ranked:
        kinds = {False: "empirical correlation", True: "equation-of-state model"}
        counts = {n: len({f.model for f in fits if f.knows_phases is k}) for k, n in kinds.items()}
        models = listing(spelt(count, noun) for noun, count in counts.items() if count)
        if len(fits) < len(modelling.systems) * sum(counts.values()):
            models = f"up to {models}"
    each = "" if modelling.is_single else f" of each {modelling.noun}"
    yield f"The measurements{each} were correlated with {models}, using scfframe {__version__}."
    densities = {
        own.measured.candidate.solvent.name: own.measured.density_citation.partition(": ")[2]
        for own in modelling.systems
        if own.measured and own.measured.density is not None
    }
    if densities:
        words = "The density $ρ$ of pure {} was calculated from its reference equation of state{}."
        yield text(words, substances(densities), cite(*densities.values()))
    if fits := modelling.correlations:
        words = "{} gives the form of each correlation, and {} its fitted parameters."
        yield text(words, Mention("forms"), Mention("correlations"))
    if any(fit.data.cosolvent_fraction.any() for fit in fits):
        yield text(
            "With a cosolvent, $x$ is its mole fraction in the solute-free fluid, and $ρ$ remains "
            "the density of the pure solvent."
        )
    if any(each.series for fit in fits for each in modelling.numbers[fit]):
        yield "A value that is listed with a cosolvent holds only with that one."


def _equations_of_state(modelling: Modelling) -> Iterator[Block]:
    listed = [fit.candidate for fit in modelling.equations_of_state]
    dissolved = [each.solubility for each in listed if each.solubility]
    if not all(each.solute.is_liquid for each in dissolved):
        yield text(
            "In the equation-of-state approach the solid is taken as pure, with the fugacity $f$ˢ, "
            "so that its mole fraction in the fluid is"
        )
        yield Equation("solid", _SOLID)
    if any(each.solute.is_liquid for each in dissolved):
        yield text(
            "The liquid solute (L) is saturated with the fluid (F). The equation of state "
            "describes both, and the mole fractions $z$ of each component $i$ satisfy"
        )
        yield Equation("liquid", _TWO_FLUIDS)
    boiling = (
        f"The {listed[0].observable.name} was calculated from the equality of fugacities "
        "between the phases, at the measured temperature and content of gas. "
    )
    yield boiling * (not dissolved) + "The fugacity coefficients follow from the equation of state,"
    yield Equation("fugacity", _FUGACITY)
    words = "where $V$ is the volume of $n$ moles, and $R$ = 8.314463~J~mol⁻¹~K⁻¹. {} gives the "
    words += "equations, and {} their fitted parameters."
    if any(each.cosolvents for each in dissolved):
        words += " In the fluid, the cosolvent's mole fraction is $x$(1~−~$y$)."
    if any(each.effective for each in dissolved):
        words += " Constants of the solute that were fitted are effective values: they describe it"
        words += " in their own model alone."
    if any(each.tied and not each.solute.is_liquid for each in dissolved):
        words += (
            " In a model with an effective solute, the melting point and the enthalpy of fusion tie"
            " the solid to its subcooled liquid at the mean temperature of the data. That fixes one"
            " of the tabulated values, which therefore does not count as a parameter."
        )
    if solvers := [each.solver.citation for each in dissolved if each.solver]:
        words += " Each fitted equilibrium was tested for phase stability{}."
    yield text(words, Mention("formulas"), Mention("equations of state"), cite(*solvers))


def _regression(modelling: Modelling) -> Iterator[str]:
    fits = modelling.listed
    priors = {getattr(f.candidate.models[0], "method", "") for f in fits if f.candidate.has_prior}
    aims = dict.fromkeys(
        _OBJECTIVES[fit.options.objective].format(_symbol(modelling))
        + ", weighted by the stated uncertainties" * fit.options.weighted
        for fit in fits
        if not fit.candidate.has_prior
    )
    if aims and any(fit.parameters for fit in fits):
        whose = " with no prior" if priors else ""
        each = " for each isotherm separately" if modelling.first.fit.T is not None else ""
        yield text(f"Parameters{whose} were obtained{each} by minimising {', or '.join(aims)}.")
        yield "Their standard errors are those of the linearised regression."
    elif aims:
        yield "No parameter was fitted."
    yield from map(typeset, sorted(priors))
    # Where a published fit of the solute went into a prior, the test is not independent of it.
    if used := {f.solute for f in fits for n in f.caveats if n.code == "published-prior"}:
        curves = (
            o.measured.published for o in modelling.systems if o.solute in used and o.measured
        )
        words = "For {}, the prior also drew on a published fit{}, so its tests are not blind."
        yield text(words, substances(sorted(used)), cite(*(c.citation for c in curves if c)))
    yield text("Agreement with $N$ points is given by the average absolute relative deviation,")


def _deviations(modelling: Modelling) -> list[Block]:
    symbol = _symbol(modelling)
    calculated, measured = (rf"{symbol}_i^\mathrm{{{each}}}" for each in ("calc", "exp"))
    deviation = rf"\frac{{\left|{calculated} - {measured}\right|}}{{{measured}}}"
    aard = Math(r"\mathrm{AARD} = \frac{100\,\%}{N} \sum_{i=1}^{N} " + deviation, "AARD")
    words = f"and by the adjusted $R$² of ln~${symbol}$."
    if any(fit.regression.ln_left_out for fit in modelling.listed):
        words += " The cross-validated AARD (CV AARD) is obtained by leaving out each isotherm in"
        words += " turn and predicting it from the others."
    return [Equation("aard", aard), text(words)]


def _symbol(modelling: Modelling) -> str:
    symbol = modelling.first.candidate.observable.symbol
    return symbol if symbol.isalpha() else "z"


def _selection(modelling: Modelling) -> Iterator[str]:
    if modelling.first.recommendation is None or len(modelling.ranked) == len(modelling.systems):
        return
    yield f"The models were compared by a test error. {modelling.first.recommendation.method}"
    if any(fit.regression.ln_left_out for fit in modelling.listed):
        yield (
            "The test error can differ much from the CV AARD, which hides whole isotherms alone, "
            "and which a few large overestimates can dominate."
        )
    omitted = [fit for fit in modelling.ranked if fit not in modelling.listed]
    if not modelling.is_detailed:
        yield "Only the chosen models are tabulated."
    elif any(fit.is_degenerate for fit in omitted):
        yield "Fits whose parameters the data do not determine are not tabulated."
    if modelling.is_detailed and any(f.knows_phases and not f.is_degenerate for f in omitted):
        yield (
            "Of the variants of one equation of state, which differ in their inputs or in the "
            "parameters fitted, the tables give the chosen one or that with the lowest corrected "
            "Akaike criterion, and a stable one where there is any."
        )
