"""Correlations in which ln y is a sum of terms, each with one parameter.

P is in bar, rho in kg/m3 and T in K. They are response surfaces, unsafe outside the range of the
fitted data, and join a comparison only when it asks for them.
"""

from abc import abstractmethod
from collections.abc import Sequence

from scfframe.interfaces import CorrelationState, Note
from scfframe.math import Scalar, log
from scfframe_plugins.correlations.shared import BAR, ClosedForm, unchecked

_UNITS = "; y mole fraction, P in bar, rho in kg/m3, T in K"


def _unchecked_citation(equation: str) -> tuple[Note]:
    """The caveat of an equation whose form was seen in a program, but not in its paper."""
    text = (
        f"The {equation} equation has the same form in another program, with other constants. "
        "Its citation was not checked."
    )
    return (Note(text, "unchecked", equation, "routine"),)


class _LinearForm(ClosedForm):
    usual = False

    @abstractmethod
    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        """What each parameter multiplies."""

    def formula(self, state: CorrelationState, *values: Scalar) -> Scalar:
        terms = self.terms(state.T, state.P / BAR, state.density, state.cosolvent_fraction)
        return sum(value * term for value, term in zip(values, terms, strict=True))


class JafariNejad(_LinearForm):
    """ln y in P^2, T^2 and ln rho."""

    name = "jafari-nejad"
    title = "Jafari Nejad"
    citation = (
        "Jafari Nejad, Abolghasemi, Moosavian and Maragheh, Prediction of solute solubility in "
        "supercritical carbon dioxide: a novel semi-empirical model, Chem. Eng. Res. Des. 88 "
        "(2010) 893"
    )
    parameters = ("a", "b", "c", "d")
    equation = f"ln y = a + b P^2 + c T^2 + d ln rho{_UNITS}"
    latex = r"\ln y = a + b P^2 + c T^2 + d \ln\rho"

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, P**2, T**2, log(rho)


class Sodeifian(_LinearForm):
    """Six terms in P, T and density."""

    name = "sodeifian"
    title = "Sodeifian"
    citation = "Sodeifian et al., J. Supercrit. Fluids 146 (2019) 89"
    parameters = ("a", "b", "c", "d", "e", "f")
    equation = (
        f"ln y = a + b P^2 / T + c ln(rho T) + d rho ln rho + e P ln T + f ln rho / T{_UNITS}"
    )
    latex = (
        r"\ln y = a + \frac{b P^2}{T} + c \ln(\rho T) + d \rho \ln\rho "
        r"+ e P \ln T + \frac{f \ln\rho}{T}"
    )
    caveats = _unchecked_citation(title)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, P**2 / T, log(rho * T), rho * log(rho), P * log(T), log(rho) / T


class Bian(_LinearForm):
    """A power of density whose exponent is linear in density."""

    name = "bian"
    title = "Bian"
    citation = "Bian et al., Fluid Phase Equilib. 411 (2016) 74"
    parameters = ("a", "b", "c", "d", "e")
    equation = f"ln y = a + b / T + c rho / T + (d + e rho) ln rho{_UNITS}"
    latex = r"\ln y = a + \frac{b}{T} + \frac{c \rho}{T} + (d + e \rho) \ln\rho"
    caveats = _unchecked_citation(title)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, 1 / T, rho / T, log(rho), rho * log(rho)


class ReformulatedChrastil(_LinearForm):
    """Chrastil's equation in a form that is dimensionally consistent."""

    name = "reformulated-chrastil"
    title = "reformulated Chrastil"
    citation = (
        "Garlapati and Madras, Solubilities of solids in supercritical fluids using "
        "dimensionally consistent modified solvate complex models, Fluid Phase Equilib. 283 "
        "(2009) 97"
    )
    parameters = ("a", "b", "c")
    equation = f"ln y = a + b / T + c ln(rho T){_UNITS}"
    latex = r"\ln y = a + \frac{b}{T} + c \ln(\rho T)"

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, 1 / T, log(rho * T)


class GarlapatiMadras(_LinearForm):
    """Five terms in T and density."""

    name = "garlapati-madras"
    title = "Garlapati-Madras"
    citation = (
        "Garlapati and Madras, New empirical expressions to correlate solubilities of solids in "
        "supercritical carbon dioxide, Thermochim. Acta 500 (2010) 123"
    )
    parameters = ("a", "b", "c", "d", "e")
    equation = f"ln y = a + (b + c rho) ln rho + d / T + e ln(rho T){_UNITS}"
    latex = r"\ln y = a + (b + c \rho) \ln\rho + \frac{d}{T} + e \ln(\rho T)"
    caveats = unchecked(title, citation_seen=True)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, log(rho), rho * log(rho), 1 / T, log(rho * T)


class Keshmiri(_LinearForm):
    """Sung and Shim's equation with a term in P^2."""

    name = "keshmiri"
    title = "Keshmiri"
    citation = "Keshmiri et al., Fluid Phase Equilib. 363 (2014) 18"
    parameters = ("a", "b", "c", "d", "e")
    equation = f"ln y = a + b / T + c P^2 + (d + e / T) ln rho{_UNITS}"
    latex = r"\ln y = a + \frac{b}{T} + c P^2 + \left(d + \frac{e}{T}\right) \ln\rho"
    caveats = unchecked(title)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, 1 / T, P**2, log(rho), log(rho) / T


class Khansary(_LinearForm):
    """Five terms in P, T and density, with no constant."""

    name = "khansary"
    title = "Khansary"
    citation = "Khansary et al., Chem. Eng. Res. Des. 93 (2015) 355"
    parameters = ("a", "b", "c", "d", "e")
    equation = f"ln y = a / T + b P + c P^2 / T + (d + e P) ln rho{_UNITS}"
    latex = r"\ln y = \frac{a}{T} + b P + \frac{c P^2}{T} + (d + e P) \ln\rho"
    caveats = unchecked(title)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1 / T, P, P**2 / T, log(rho), P * log(rho)


class Hozhabr(_LinearForm):
    """The Méndez-Santiago-Teja equation with a free power of P."""

    name = "hozhabr"
    title = "Hozhabr"
    citation = (
        "Hozhabr et al., Correlation of solute solubility in supercritical carbon dioxide using "
        "a new empirical equation, Chem. Eng. Res. Des. 92 (2014) 2734"
    )
    parameters = ("a", "b", "c", "d")
    equation = f"ln y = a + b / T + c rho / T - d ln P{_UNITS}"
    latex = r"\ln y = a + \frac{b}{T} + \frac{c \rho}{T} - d \ln P"
    caveats = unchecked(title, citation_seen=True)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, 1 / T, rho / T, -log(P)


class Gordillo(_LinearForm):
    """A quadratic in P and T, with no density."""

    name = "gordillo"
    title = "Gordillo"
    citation = (
        "Gordillo et al., Solubility of the antibiotic penicillin G in supercritical carbon "
        "dioxide, J. Supercrit. Fluids 15 (1999) 183"
    )
    parameters = ("a", "b", "c", "d", "e", "f")
    equation = f"ln y = a + b P + c P^2 + d P T + e T + f T^2{_UNITS}"
    latex = r"\ln y = a + b P + c P^2 + d P T + e T + f T^2"
    caveats = unchecked(title, citation_seen=True)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, P, P**2, P * T, T, T**2


class SiMoussa(_LinearForm):
    """Jouyban's equation with density in place of P."""

    name = "si-moussa"
    title = "Si-Moussa"
    citation = (
        "Si-Moussa et al., Novel density-based model for the correlation of solid drugs "
        "solubility in supercritical carbon dioxide, C. R. Chimie 20 (2017) 559, "
        "https://doi.org/10.1016/j.crci.2016.09.009"
    )
    parameters = ("a", "b", "c", "d", "e", "f")
    equation = f"ln y = a + b rho + c rho^2 + d rho T + e T / rho + f ln rho{_UNITS}"
    latex = r"\ln y = a + b \rho + c \rho^2 + d \rho T + \frac{e T}{\rho} + f \ln\rho"
    caveats = unchecked(title, citation_seen=True)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, rho, rho**2, rho * T, T / rho, log(rho)


class SoltaniMazloumi(_LinearForm):
    """Hozhabr's equation with a power of the cosolvent fraction x."""

    name = "soltani-mazloumi"
    title = "Soltani-Mazloumi"
    citation = "Soltani and Mazloumi, Chem. Eng. Res. Des. 125 (2017) 79"
    parameters = ("a", "b", "c", "d", "e")
    equation = f"ln y = a + b / T + c rho / T - d ln P + e ln(x rho T){_UNITS}"
    latex = r"\ln y = a + \frac{b}{T} + \frac{c \rho}{T} - d \ln P + e \ln(x \rho T)"
    caveats = unchecked(title)
    with_cosolvent = True
    without_cosolvent = False
    cosolvent_terms = ("e",)

    def terms(self, T: Scalar, P: Scalar, rho: Scalar, x: Scalar) -> Sequence[Scalar]:
        return 1, 1 / T, rho / T, -log(P), log(x * rho * T)
