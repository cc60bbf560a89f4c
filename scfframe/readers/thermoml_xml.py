"""The compounds and data sets of a ThermoML file, whatever they are measurements of."""

import io
import math
import sys
from collections.abc import Iterator
from statistics import NormalDist
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import attrs
import numpy as np

from scfframe.base import limits
from scfframe.base.arrays import Floats, Integers
from scfframe.readers.account import Account, quoted
from scfframe.readers.names import tidy_names
from scfframe.readers.roles import is_gas

# The tags of an uncertainty's number, standard value, expanded value, factor and confidence.
_UNCERTAINTIES = {
    "CombinedUncertainty": (
        "nCombUncertAssessNum",
        "nCombStdUncertValue",
        "nCombExpandUncertValue",
        "nCombCoverageFactor",
        "nCombUncertLevOfConfid",
    ),
    "PropUncertainty": (
        "nUncertAssessNum",
        "nStdUncertValue",
        "nExpandUncertValue",
        "nCoverageFactor",
        "nUncertLevOfConfid",
    ),
}
_USUAL_COVERAGE = 2.0
_PIECE = 2**16

Compounds = dict[str, tuple[str, str]]
"""The name and SMILES under each key."""


@attrs.frozen(eq=False)
class ThermoMLQuantity:
    """A property, variable or constraint of a data set."""

    name: str
    compound: str
    phase: str
    values: Floats
    uncertainties: Floats
    is_property: bool
    coverage: dict[tuple[str, str], float]
    """The coverage factor of each of its assessments of uncertainty, by tag and number."""


@attrs.frozen(eq=False)
class ThermoMLSet:
    components: list[str]
    solids: list[str]
    fluids: set[str]
    quantities: list[ThermoMLQuantity]
    rows: Integers
    metastable: bool
    compounds: Compounds

    def name(self, *keys: str) -> str:
        return " + ".join(self.compounds[key][0] for key in keys if key in self.compounds)

    def find(self, names: tuple[str, ...]) -> ThermoMLQuantity | None:
        return next((each for each in self.quantities if each.name in names), None)


def data_sets(text: str, account: Account) -> list[ThermoMLSet]:
    """The points of all sets are numbered through the file, from 1."""
    account.limit("XML tags", text.count("<"), limits.XML_TAGS)
    compounds: Compounds = {}
    sets: list[ThermoMLSet] = []
    row = 0
    for element in _sections(text.lstrip(), account):
        if element.tag == "Compound":
            compounds[_compound_key(element)] = _name_and_smiles(element, account)
            continue
        account.limit("data sets", len(sets) + 1, limits.TABLES_IN_A_FILE)
        sets.append(_data_set(element, row, compounds, account))
        row += len(sets[-1].rows)
        if unknown := [key for key in sets[-1].components if key not in compounds]:
            cause = f"data set {len(sets)} refers to no listed compound: {quoted(unknown[0])}."
            raise account.error(cause)
    if not sets:
        raise account.error("this ThermoML file has no data on pure substances or mixtures.")
    return sets


def _sections(text: str, account: Account) -> Iterator[Element]:
    """Each compound and data set in turn, with no namespaces in its tags."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    parser: XMLPullParser[Element] = XMLPullParser(["end"])
    try:
        # Entities can only be declared before the root, so the fast parser is safe after this.
        prologue = io.StringIO(text[: limits.STUDY_FILE_BYTES])
        root = _local(next(iterparse(prologue, ["start"], forbid_dtd=True))[1].tag)
        if root != "DataReport":
            cause = f"it is XML, but not ThermoML: its root is {quoted(root)}, not 'DataReport'."
            raise account.error(cause, "Save the table as CSV or .xlsx.")
        for start in range(0, len(text), _PIECE):
            parser.feed(text[start : start + _PIECE])
            for event in parser.read_events():
                if isinstance(element := event[-1], Element):
                    element.tag, element.tail = _local(element.tag), None
                    if element.tag in ("Compound", "PureOrMixtureData"):
                        yield element
                        element.clear()
        parser.close()
    except DefusedXmlException:
        raise account.error(
            "it declares XML entities or a DTD, which is unsafe. ThermoML needs neither: "
            "remove the <!DOCTYPE ...> declaration."
        ) from None
    except ParseError as error:
        raise account.error(f"the XML is damaged ({error}).", "Download it again.") from None


def _local(tag: str) -> str:
    return sys.intern(tag.rpartition("}")[2])


def _text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _number(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return math.nan


def _compound_key(element: Element | None) -> str:
    """The key by which a compound is referred to."""
    if element is None:
        return ""
    paths = ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
    return next((f"{path} {key}" for path in paths if (key := _text(element, path))), "")


def _name_and_smiles(element: Element, account: Account) -> tuple[str, str]:
    tags = ("sCommonName", "sIUPACName", "sCASName", "sFormulaMolec")
    name = next((text for tag in tags if (text := _text(element, tag))), _compound_key(element))
    smiles, inchi = _text(element, "sSmiles"), _text(element, "sStandardInChI")
    if not smiles and inchi and len(inchi) <= limits.SMILES_LENGTH and not is_gas(name):
        from rdkit import Chem, rdBase

        with rdBase.BlockLogs():
            molecule = Chem.MolFromInchi(inchi, logLevel=None)
        smiles = Chem.MolToSmiles(molecule) if molecule else ""
    name, smiles = tidy_names([name, smiles], "compound", account)
    return name, smiles


def _data_set(
    element: Element, rows_before: int, compounds: Compounds, account: Account
) -> ThermoMLSet:
    points = element.findall("NumValues")
    size = len(points)
    declared = [child for child in element if child.tag in ("Property", "Variable", "Constraint")]
    account.limit("points", rows_before + size, limits.ROWS)
    account.limit("values", size * len(declared), limits.CELLS)
    quantities = {}
    for place, child in enumerate(declared):
        key = _text(child, "nPropNumber") or _text(child, "nVarNumber")
        key = str(place) if child.tag == "Constraint" else key
        quantities[child.tag, key] = _quantity(child, size)
    for place, point in enumerate(points):
        for value in point:
            tag = "Property" if value.tag == "PropertyValue" else "Variable"
            short = "Prop" if tag == "Property" else "Var"
            if quantity := quantities.get((tag, _text(value, f"n{short}Number"))):
                quantity.values[place] = _number(value.findtext(f"n{short}Value"))
                if tag == "Property":
                    quantity.uncertainties[place] = _uncertainty(value, quantity)
    phases = [
        (_text(phase, "ePhase"), _compound_key(phase)) for phase in element.findall("PhaseID")
    ]
    return ThermoMLSet(
        components=[_compound_key(component) for component in element.findall("Component")],
        solids=[compound for phase, compound in phases if is_crystal(phase)],
        fluids={phase for phase, _ in phases if not is_crystal(phase)},
        quantities=list(quantities.values()),
        rows=np.arange(1, size + 1) + rows_before,
        metastable=any(phase == "Metastable crystal" for phase, _ in phases),
        compounds=compounds,
    )


def is_crystal(phase: str) -> bool:
    return phase.startswith(("Crystal", "Metastable crystal"))


def _quantity(element: Element, size: int) -> ThermoMLQuantity:
    kind = element.tag
    identity = element.find("Property-MethodID" if kind == "Property" else f"{kind}ID")
    name = _text(element, ".//ePropName" if kind == "Property" else f".//{kind}Type/*")
    # A ratio to, or a difference from, some reference state is not the quantity itself.
    if not (form := _text(element, "ePresentation") or "Direct value").startswith("Direct value"):
        name = f"{name} ({form})"
    phase = "".join(_text(element, f".//e{short}Phase") for short in ("Prop", "Var", "Constraint"))
    values = np.full(size, _number(element.findtext("nConstraintValue")))
    coverage = {
        (tag, _text(stated, number)): _coverage(stated, factor, confidence)
        for tag, (number, _, _, factor, confidence) in _UNCERTAINTIES.items()
        for stated in element.findall(tag)
    }
    compound, unknown = _compound_key(identity), np.full(size, np.nan)
    return ThermoMLQuantity(name, compound, phase, values, unknown, kind == "Property", coverage)


def _coverage(stated: Element, factor_tag: str, confidence_tag: str) -> float:
    """The stated factor, or a normal distribution's for the stated confidence; else NaN."""
    factor, confidence = (_number(stated.findtext(tag)) for tag in (factor_tag, confidence_tag))
    if factor > 0:
        return factor
    if confidence == 95:  # By convention, 95 % stands for a factor of 2.
        return _USUAL_COVERAGE
    return NormalDist().inv_cdf(0.5 + confidence / 200) if 1 < confidence < 99.99999 else math.nan


def _uncertainty(value: Element, quantity: ThermoMLQuantity) -> float:
    """A standard uncertainty, or else an expanded one over its coverage factor."""
    expanded = math.nan
    for tag, (number, standard, wide, factor, confidence) in _UNCERTAINTIES.items():
        for stated in value.findall(tag):
            if not math.isnan(found := _number(stated.findtext(standard))):
                return found
            declared = quantity.coverage.get((tag, _text(stated, number)), math.nan)
            factors = (_coverage(stated, factor, confidence), declared, _USUAL_COVERAGE)
            if math.isnan(expanded):
                expanded = _number(stated.findtext(wide)) / next(k for k in factors if k > 0)
    return expanded
