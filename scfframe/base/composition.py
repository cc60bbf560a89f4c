"""The ways of stating how much is dissolved: `10^5 y`, `S/(g·L⁻¹)`, `ethanol (wt %)`."""

import functools
import re

import attrs

from scfframe.base.arrays import Floats
from scfframe.base.spelling import plain
from scfframe.base.units import MASSES, MOLES, VOLUMES

MOLE_FRACTION = "mole fraction"
MASS_FRACTION = "mass fraction"
VOLUME_FRACTION = "volume fraction"
MOLE_RATIO = "mole ratio"
MASS_RATIO = "mass ratio"
MOLALITY = "molality"
MASS_CONCENTRATION = "mass per volume"
MOLAR_CONCENTRATION = "moles per volume"
FRACTIONS = (MOLE_FRACTION, MASS_FRACTION)
PER_VOLUME = (MASS_CONCENTRATION, MOLAR_CONCENTRATION)
BY_MASS = (MASS_FRACTION, MASS_RATIO, MASS_CONCENTRATION)
"""The bases that need the solute's molar mass."""

_IN_SI = {
    MOLE_RATIO: "mol/mol of solvent",
    MASS_RATIO: "kg/kg of solvent",
    MOLALITY: "mol/kg of solvent",
    MASS_CONCENTRATION: "g/L",
    MOLAR_CONCENTRATION: "mol/m3",
}
_MASSES, _MOLES, _VOLUMES = (
    {plain(unit): size for unit, size in table.items()} for table in (MASSES, MOLES, VOLUMES)
)
_RATIOS = (
    (_MOLES, _MOLES, MOLE_FRACTION),
    (_MASSES, _MASSES, MASS_RATIO),
    (_MOLES, _MASSES, MOLALITY),
    (_MASSES, _VOLUMES, MASS_CONCENTRATION),
    (_MOLES, _VOLUMES, MOLAR_CONCENTRATION),
)
_UNIT = "|".join([*_MASSES, *_MOLES, *_VOLUMES])
_RATIO = re.compile(rf"\b({_UNIT}) (100|1000)? ?({_UNIT})\b")
_PARTS = {"%": 1e-2, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}
_POWER = re.compile(
    r"(?<!\d)(?<!\d\.)(?:10 ?(?:\^|\*\*) ?[({]? ?(?P<raised>[-+]?\d\d?)"
    r"|(?:1(?:\.0)?|(?<![a-z]))e(?P<e>[-+]?\d\d?)"
    # A superscript pasted from a paper arrives on the line: 105 y.
    r"|10(?P<flat>[-+]\d\d?|[1-9])"
    rf"|1(?P<zeros>0+)(?! ?(?:{_UNIT})\b))(?![\d.])"
)
_SPELLINGS = (
    (r"per ?cent(age)?|\bpct\b", "%"),
    (r"per ?mill?e?\b", "‰"),
    (r"^sol\b\.?", "solubility"),
    (r"\b([xy]) ?\[0\]", r"\g<1>1"),
    (r"\bppmw\b", "mass ppm"),
    (r"\b(mol|mole|molar|mass|weight|wt)\.? ?frac(tions?|t)?\b", r"\1 fraction"),
    (r"\bmolar (?=fraction|%)|\bmoles?\b", "mol "),
    (r"\b(w ?/ ?w|m ?/ ?m)\b", "mass fraction"),
    (r"\b(weight|wt)\b", "mass"),
    (r"\b(v ?/ ?v|vol(ume)?\.? ?(?=%|frac)|(?<=%) ?(by )?vol(ume)?\b)", " by-volume "),
    (r"\blit(re|er)s?\b", "l"),
    (r"\b([cd]?m) ?\^?-?3\b", r"\g<1>3"),
    (r"(?<=[a-z]) ?\^?-1\b", " "),
    (r"\b([yxw]\d?)(?=exp|calc?\b|co2)", r"\1 "),
    (r"\b([yxw]) (\d)\b", r"\1\2"),
    (r"\bco-solvent|\bmodifier|\bentrainer", "cosolvent"),
    (r"carbon dioxide|\bsc-?co2|\bco 2", "co2"),
    (r"\blog ?(10)\b|\blg\b", "lg"),
    (r"\b(ln|lg|log)(?=y)", r"\1 "),
)
_FILLERS = frozenset(
    {"of", "in", "at", "per", "the", "exp", "expt", "exptl", "experimental", "measured", "obs"}
    | {"mean", "average", "avg", "equilibrium", "eq", "supercritical", "fluid", "scf", "solvent"}
    | {"amount", "content", "value", "dimensionless", "-", "a", "b", "free", "solute-free"}
    | {"this", "work", "study"}
)
_REPLICATE = re.compile(r"\b(?:run|rep|replicate|repeat|trial|measurement)\.? ?#?(\d\d?|[a-e])\b")
_SYMBOL = re.compile(r"([yxw])(\d?)|([sc])(\d?)|(solubilit(?:y|ies)|conc|concentration)")


@attrs.frozen
class Amount:
    """What some words say of an amount. A number times `factor` is on the `basis`."""

    basis: str | None = None
    power: int = 0
    size: float = 1.0
    """Of the unit, such as 0.01 for per cent."""
    logarithm: str = ""
    symbol: str = ""
    """y, x, w, s (also for c) or "solubility"."""
    subscript: str = ""
    words: tuple[str, ...] = ()
    """Those that are neither symbol nor unit."""
    of_solution: bool = False
    """Whether the mass or volume below the line includes the solute's."""
    replicate: str = ""
    """The 2 of "y (run 2)"."""

    @property
    def factor(self) -> float:
        return self.size * 10.0**-self.power

    @property
    def unit(self) -> str:
        scale = "" if abs(self.factor - 1) < 1e-12 else f"{self.factor:g} × "
        basis = _IN_SI.get(self.basis or "", self.basis or "")
        if self.of_solution and self.basis in (MOLALITY, MASS_CONCENTRATION):
            basis = f"{basis.removesuffix(' of solvent')} of solution"
        return f"{self.logarithm} {scale}{basis}".strip()


def mole_ratio(
    value: Floats | float,
    basis: str,
    solute_mass: Floats | float,
    fluid_mass: Floats | float,
    molar_density: Floats | float,
) -> Floats | float:
    """Moles of solute for each mole of solute-free fluid. Only what the basis needs is read."""
    if basis in FRACTIONS:
        value = value / (1 - value)
    if basis in BY_MASS:
        value = value / solute_mass
    if basis in PER_VOLUME:
        return value / molar_density
    return value if basis in (MOLE_FRACTION, MOLE_RATIO) else value * fluid_mass


def take_power(text: str) -> tuple[set[int], str]:
    """The powers of ten in a `plain` text, without their signs, and the rest of it.

    Journals write both y × 10⁵ and y × 10⁻⁵ above a 6.66 that stands for 6.66 × 10⁻⁵.
    """
    powers = {
        len(m["zeros"]) if m["zeros"] else abs(int(m["raised"] or m["e"] or m["flat"]))
        for m in _POWER.finditer(text)
    }
    rest = _POWER.sub("\t", text)
    if re.search(r"y|solub|frac|\bs\b", rest):
        rest = re.sub(r"x ?\(?\t|\t ?x(?= ?[ys])", " ", rest)
    return powers, rest.replace("\t", " ")


@functools.lru_cache(maxsize=1024)
def parse_amount(text: str) -> Amount:
    """Read a `plain` heading or unit."""
    is_garbled = re.search(r"10[-^ ]*[?\ufffd]", text) is not None
    text = text.replace("_", " ")
    replicate = _REPLICATE.search(text)
    powers, text = take_power(re.sub(r"\blog ?10", "lg ", _REPLICATE.sub(" ", text)))
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    tokens = [token for token in re.findall(r"[%‰±]|[^\W_][\w-]*", text) if token not in _FILLERS]
    # "g solute/kg CO2" names the substances inside the unit.
    line = re.sub(rf"\b({_UNIT}) (?:solute|co2)\b(?! fraction)", r"\1", " ".join(tokens))
    basis, size, line = _take_ratio(line)
    symbol = subscript = logarithm = ""
    words, kinds = [], set()
    for token in dict.fromkeys(line.split()):
        if match := _SYMBOL.fullmatch(token):
            if match[1] or not symbol:
                symbol = match[1] or ("s" if match[3] else "solubility")
                subscript = match[2] or match[4] or ""
        elif token in _PARTS:
            size *= _PARTS[token]
            kinds.add("fraction")
        elif token in ("mol", "mass", "fraction", "solution", "by-volume"):
            kinds.add(token)
        elif token in ("ln", "lg", "log"):
            logarithm = token
        else:
            words.append(token)
    # Saving as Windows-1252 turns 10⁵ into 10?, which must not pass for a factor of ten.
    if len(powers) > 1 or is_garbled:
        words.append("10^?")
    basis, power = _basis(basis, kinds, symbol), max(powers, default=0)
    of_solution, run = "solution" in kinds, replicate[1] if replicate else ""
    return Amount(basis, power, size, logarithm, symbol, subscript, tuple(words), of_solution, run)


def _take_ratio(line: str) -> tuple[str | None, float, str]:
    if match := _RATIO.search(line):
        for above, below, basis in _RATIOS:
            if match[1] in above and match[3] in below:
                size = above[match[1]] / below[match[3]] / int(match[2] or 1)
                return basis, size, line.replace(match[0], " ")
    return None, 1.0, line


def _basis(ratio: str | None, kinds: set[str], symbol: str) -> str | None:
    if "by-volume" in kinds:
        return VOLUME_FRACTION
    if ratio == MASS_RATIO and (kinds & {"fraction", "solution"} or symbol == "w"):
        return MASS_FRACTION
    if ratio or {"mol", "mass"} <= kinds:
        return ratio
    if "fraction" in kinds or symbol in ("x", "y", "w"):
        if "mass" in kinds or (symbol == "w" and "mol" not in kinds):
            return MASS_FRACTION
        if "mol" in kinds or symbol in ("x", "y"):
            return MOLE_FRACTION
    return None
