"""What a column or a label can stand for."""

import functools
import re
from enum import StrEnum

from scfframe.base import units
from scfframe.base.composition import take_power
from scfframe.base.spelling import plain
from scfframe.values.components import name_key


class Role(StrEnum):
    TEMPERATURE = "temperature"
    PRESSURE = "pressure"
    SOLUBILITY = "solubility"
    UNCERTAINTY = "uncertainty of the solubility"
    LIQUID = "mole fraction in the liquid"
    COSOLVENT_AMOUNT = "amount of cosolvent"
    MELTING_POINT = "melting point"
    FUSION_ENTHALPY = "enthalpy of fusion"
    SOLUTE = "solute"
    SMILES = "SMILES"
    SOLVENT = "solvent"
    COSOLVENT = "cosolvent"
    GAS = "gas"
    SOURCE = "source"
    OTHER_SOLID = "other solid"
    CONSTANT = "constant of the solute"
    CALCULATED = "calculated"
    IGNORED = "ignored"


STATE = (Role.TEMPERATURE, Role.PRESSURE)
RESULTS = (Role.SOLUBILITY, Role.LIQUID)
DIMENSIONS = {
    Role.TEMPERATURE: units.TEMPERATURE,
    Role.PRESSURE: units.PRESSURE,
    Role.MELTING_POINT: units.TEMPERATURE,
    Role.FUSION_ENTHALPY: units.MOLAR_ENERGY,
}
OPTIONS = {
    Role.TEMPERATURE: "temperature",
    Role.PRESSURE: "pressure",
    Role.SOLUBILITY: "solubility",
    Role.COSOLVENT_AMOUNT: "cosolvent",
}
"""The first word of the options that give a role's column and its unit."""
NAMES = {
    Role.SOLUTE: "solutes?|compounds?|solid|substance|drug|name",
    Role.SMILES: "(solute |canonical |isomeric )?smiles",
    Role.SOLVENT: "solvent|fluid|scf",
    Role.COSOLVENT: "(type of )?(co[- ]?solvents?|modifiers?|entrainers?)( type| used| added)?",
    Role.GAS: "gas|anti-?solvent",
    Role.SOURCE: r"(data |literature )?(source|ref(erence)?s?)|lab(oratory)?|authors?|paper|doi"
    r"|citation|measured by|data ?set",
    Role.OTHER_SOLID: "(other|second|2nd) (solid|solute)|co-?solute|together with",
}
LIQUIDS = re.compile(
    r"(?<![^\W\d])(?<![a-z]{3}-)(?:(?:\d-|[ni]-|iso-?|tert-)?(?:(?:meth|eth|prop|but|pent|hex|oct)"
    r"an(?:-\d-)?ol|(?:meth|eth|prop)yl alcohol|butanone|(?:cyclo)?(?:pent|hex|hept|oct)ane)"
    r"|etoh|meoh|etoac|ipa|acetone|water(?!.(?:bath|(?:in)?soluble))|h2 ?o|ethyl (?:ace|lac)tate"
    r"|acetic acid|dmso|dimethyl sulfoxide|dmf|nmp|acetonitrile|toluene|dichloromethane|dcm"
    r"|chloroform|thf|tetrahydrofuran|diethyl ether|ethylene glycol)\b"
)
"""The usual cosolvents and liquid solvents, as they stand in `plain` text."""
STATISTIC = re.compile(
    r"(?i)\s*(?:(?P<mean>mean|average|avg|median)(?: value| ?± ?\S+(?: dev\S*)?)?"
    r"|(?:grand )?totals?"
    r"|sum|a?ard|%? ?r?s\.?d|s\.?e\.?m|(?:std?|standard)\.? ?(?:dev|err)\w*|std|σ|±|variance"
    r"|uncertainty|m(?:in|ax)(?:imum)?)(?: ?\(.{1,9}\))?\W*$"
)

_ABBREVIATIONS = {"etoh": "ethanol", "meoh": "methanol", "h2o": "water", "h2 o": "water"}
_CO2 = re.compile(r"(sc|supercritical)?(co2|carbondioxide)|124389")
_OTHER_GASES = frozenset(
    {"ethane", "ethylene", "ethene", "propane", "propylene", "propene", "methane", "nitrogen"}
    | {"trifluoromethane", "fluoroform", "chlorotrifluoromethane", "1,1,1,2tetrafluoroethane"}
    | {"nitrousoxide", "dinitrogenoxide", "xenon", "sulfurhexafluoride", "ammonia", "argon"}
)


def substance_key(name: str) -> str:
    """One key for the spellings of a substance."""
    key = name_key(spelt_out(name)).rstrip(".")
    return "co2" if _CO2.fullmatch(key) else key


def spelt_out(name: str) -> str:
    return _ABBREVIATIONS.get(name.casefold(), name)


def is_gas(name: str) -> bool:
    """Whether this is one of the gases that serve as supercritical solvents."""
    return (key := substance_key(name)) == "co2" or key in _OTHER_GASES


@functools.lru_cache(maxsize=1024)
def find_unit(text: str, role: Role) -> tuple[str, float, float] | None:
    """The name, factor and offset to SI of a unit as headings write it."""
    dimension = DIMENSIONS[role]
    powers, rest = take_power(plain(text))
    words = dict.fromkeys(re.findall(r"[^\s/()\[\]{},:*_]+", re.sub(r"\^?-1\b|\bx\b", "", rest)))
    written = " ".join(words).replace("oc", "°c")
    known = dimension.find(written) or dimension.find(written.replace(" ", "/"))
    if known is None and len(spellings := {dimension.find(word) for word in words}) == 1:
        known = spellings.pop()
    if known is None or len(powers) > (known == "Pa"):
        return None
    factor, offset = dimension.scale(known, "")
    if powers:
        return f"1e{max(powers)} Pa", 10.0 ** max(powers), 0.0
    return known, factor, offset
