"""Names that are filed under a related substance: a polymer's monomer, or a salt's base.

The synonyms in `chemicals` are whatever suppliers have deposited, so each match is checked.
"""

import re

from scfframe.errors import InputError
from scfframe.interfaces import molecule, name_key
from scfframe_plugins.databanks.chemicals_files import Substance
from scfframe_plugins.estimators.structures import pattern

_POLYMER = re.compile(
    r"poly[ -]?(?:[(\[\d]|vinyl|eth|meth|prop|but|iso|styr|acryl|oxy|glyc|lact|capro|tetra|dimeth"
    r"|phenylene|amide|ester|urethane|carbonate|sorbate|chloro|vidone|[dl]+-)"
    r"|polymer|\b(?:resins?|rubber|latex|nylon|teflon|macrogol|carbowax|carbomer|carbopol|povidone"
    r"|crospovidone|kollidon|poloxamer|pluronic|eudragit|tween|starch|cellulose|dextran|chitosan)\b"
    r"|^(?:peg|peo|ppg|pvp|pva|pvac|pvc|ptfe|pmma|pla|plla|plga|pcl|pdms|[hl]dpe)(?:[ -]?k?-?\d+)?$"
)
_MIXTURE = re.compile(
    r"\b(?:petroleum|petrol|naphtha|kerosene|gasoline|ligroine?|benzine?|turpentine|spirits?|oils?"
    r"|wax|tar|extract|mixture|mixed|isomers|solution|tincture|formalin|vinegar|brine)\b|\d ?%"
)
_METALS = {
    "sodium": "Na",
    "potassium": "K",
    "calcium": "Ca",
    "magnesium": "Mg",
    "lithium": "Li",
    "zinc": "Zn",
}
_ALWAYS_APART = (
    r"(?:mono|di|tri|tetra|penta|hexa|hemi|sesqui)?"
    r"(?:hydrate|hydrochloride|hydrobromide|hydr?o?iodide|hcl|hbr)|salt|meglumine|tromethamine"
)
_ORGANIC_ANIONS = (
    r"maleate|fumarate|tartrate|citrate|succinate|oxalate|malate|lactate|acetate|benzoate|pamoate"
    r"|embonate|gluconate|salicylate|xinafoate|hyclate|propionate|valerate|palmitate|stearate"
)
# These also end the names of esters, which are one molecule.
_ANIONS = {
    r"sul(?:f|ph)(?:on)?ate|[mb]es[yi]late|tos[yi]late|[a-z]+sulfonate|napsylate|isethionate": "S",
    r"phosphate": "P",
    r"chloride": "Cl",
    r"bromide": "Br",
    r"iodide": "I",
    r"nitrate": "N",
    _ORGANIC_ANIONS: "O",
}
_ANION = "|".join(_ANIONS)
_COUNTERPART = re.compile(
    rf"{_ALWAYS_APART}|(?:mono|di|bi|hemi|hydrogen)?(?:{_ANION}|{'|'.join(_METALS)})"
)
_ESTERS = {
    "S": "[#6][OX2,#7,#6]S(=O)(=O)O",
    "P": "[#6]OP=O",
    "N": "[#6]O[N+](=O)[O-]",
    "Cl": "Cl[C,S]=O",
}
_ELEMENTS = ("carbon", "silicon", "boron", "selenium", "tellurium", "germanium", "arsenic")
_SMALLEST_PARENT = 6


def refuse_polymers_and_mixtures(query: str, found: list[Substance]) -> None:
    text = query.casefold()
    is_principal = any(substance.is_called(query) for substance in found)
    if _POLYMER.search(text) and (not is_principal or re.match("poly|peg|pvp", text)):
        what = "a polymer"
    elif found and not is_principal and _MIXTURE.search(text):
        what = "a mixture"
    else:
        return
    raise InputError(
        f"'{query}' is {what}, not one substance with one structure.",
        remedy="A correlation can still be fitted to its measured solubilities.",
        typed="Or give its properties under [components].",
    )


def is_other_form(query: str, substance: Substance) -> bool:
    """Whether a name means a salt, hydrate or ester of the substance that it is filed under."""
    if query.casefold() in _ELEMENTS:
        return len(_symbols(substance)) > 1
    words = re.findall(r"[^\s,.;()\[\]]+", query.casefold().replace("inner salt", ""))
    ions = [word for word in words[1:] if _COUNTERPART.fullmatch(word)]
    if len(words) > 1 and words[0] in _METALS:
        ions.append(words[0])
    if any(_element_of(word) not in {"", *_symbols(substance)} for word in ions):
        return True
    is_one_molecule = "." not in substance.smiles
    apart = [word for word in ions if re.fullmatch(_ALWAYS_APART, word)]
    if substance.is_called(query):
        # Chloral hydrate is one molecule.
        return is_one_molecule and any("hydrate" not in word for word in apart)
    if len(words) > 1 and name_key(" ".join(words[:-1])) == name_key(substance.name):
        return True
    if not is_one_molecule:
        is_same_base = bool(words) and words[0] == _stem(substance.name)
        wanted = re.findall(_ORGANIC_ANIONS, query.casefold())
        has_it = any(anion in substance.name.casefold() for anion in wanted)
        return is_same_base and bool(wanted) and not has_it
    if apart:
        return True
    # After "methyl" or "ethylene" comes an ester. After any other word it may be a salt.
    if not ions or any(word.endswith(("yl", "ene")) for word in words[:-1]):
        return False
    if substance.name.casefold().endswith(" acid"):
        return True
    own = f"{substance.name} {substance.systematic_name}".casefold()
    lacking = [ion for ion in ions if ion not in own and not _is_ester_of(ion, substance)]
    return "N" in _symbols(substance) and bool(lacking)


def is_salt_of(query: str, substance: Substance) -> bool:
    """Whether a plain name is filed under a salt or hydrate that is called after it."""
    words = query.casefold().split()
    if "." not in substance.smiles or any(_COUNTERPART.fullmatch(word) for word in words):
        return False
    names = [substance.name] if _stem(substance.name) else substance.synonyms
    return any(name_key(_stem(name)) == name_key(query) for name in names)


def parent_smiles(substance: Substance) -> str | None:
    """The largest part of a salt or hydrate, if that can be a neutral organic molecule."""
    from rdkit import Chem, rdBase
    from rdkit.Chem.MolStandardize import rdMolStandardize

    parts = Chem.GetMolFrags(molecule(substance.smiles), asMols=True)
    largest = max(parts, key=lambda part: part.GetNumHeavyAtoms())
    with rdBase.BlockLogs():
        parent = rdMolStandardize.Uncharger().uncharge(largest)
    carbons = sum(atom.GetAtomicNum() == 6 for atom in parent.GetAtoms())
    if Chem.GetFormalCharge(parent) or carbons < _SMALLEST_PARENT:
        return None
    return str(Chem.MolToSmiles(parent))


def _stem(name: str) -> str:
    """The "bupropion" of "bupropion hydrochloride"; "" if there is no such ending."""
    words = name.casefold().split()
    kept = len(words)
    while kept > 1 and _COUNTERPART.fullmatch(words[kept - 1]):
        kept -= 1
    return " ".join(words[:kept]) if kept < len(words) else ""


def _is_ester_of(anion: str, substance: Substance) -> bool:
    """Whether the structure has the group that a name such as "glycerol nitrate" ends in."""
    group = "[#6]OC(=O)[CH3]" if anion.endswith("acetate") else _ESTERS.get(_element_of(anion))
    return bool(group and molecule(substance.smiles).HasSubstructMatch(pattern(group)))


def _element_of(word: str) -> str:
    """An element that the counter-ion with this name has."""
    for ending, symbol in (*_METALS.items(), *_ANIONS.items(), ("hcl", "Cl"), ("hbr", "Br")):
        if re.search(f"(?:{ending})$", word):
            return symbol
    return ""


def _symbols(substance: Substance) -> set[str]:
    return set(re.findall(r"[A-Z][a-z]?", substance.formula))
