"""The substances in a file: one spelling for each, and the ones that the options ask for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from scfframe.base import limits
from scfframe.base.arrays import Integers, Texts
from scfframe.base.spelling import plain
from scfframe.errors import InputError, did_you_mean
from scfframe.interfaces.molecules import looks_like_smiles, molecule, typed_plainly
from scfframe.readers.account import Account, Data, quoted
from scfframe.readers.numbers import NOT_MEASURED
from scfframe.readers.reading import Cell, cell_text
from scfframe.readers.roles import is_gas, substance_key
from scfframe.values.components import Component, name_key
from scfframe.values.measurements import MeltingData, SolubilityData, VLEData, distinct

Solubilities = TypeVar("Solubilities", bound=SolubilityData)
Solids = TypeVar("Solids", bound=SolubilityData | MeltingData)

_SMILES = re.compile(r"[\[\]()=#@+/\\\dCcNnOoSsFlBrH-]{5,}")
_NONE = ("0", "no", "pure", "co2", "pureco2", "without", "nocosolvent")
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")


def repeated(text: str, size: int) -> Texts:
    """A column in which every row is `text`."""
    column = np.empty(size, dtype=object)
    column.fill(text)
    return column


def codes(names: Texts) -> Integers:
    """Each name as its place in `distinct(names)`."""
    numbering = {name: code for code, name in enumerate(distinct(names))}
    return np.fromiter(map(numbering.__getitem__, names.tolist()), np.intp, len(names))


def tidy_names(cells: Sequence[Cell], what: str, account: Account) -> Texts:
    """Names without stray spaces and control codes. A dash or "none" is no name."""
    written = dict.fromkeys(cells, "")
    column, longest = f"the {what} column", max(map(len, map(cell_text, written)), default=0)
    account.limit(f"{column}, different names", len(written), limits.NAMES_IN_A_FILE)
    account.limit(f"{column}, characters in a cell", longest, limits.SMILES_LENGTH, "Shorten it.")
    for cell in written:
        text = _CONTROL.sub("", typed_plainly(cell_text(cell)))
        text = unicodedata.normalize("NFC", text).strip()
        is_none = what == "cosolvent" and substance_key(text) in _NONE
        written[cell] = "" if is_none or plain(text) in NOT_MEASURED else text
    return np.fromiter(map(written.__getitem__, cells), object, len(cells))


def settle_vle(data: VLEData, account: Account) -> VLEData:
    """Vapour-liquid data with their substances named, and only those that were asked for."""
    options, gas = account.options, data.gas
    if is_gas(options.solvent or ""):
        # A study names a pair with the gas as its solvent, and the liquid as its cosolvent.
        gas = np.where(gas == "", repeated(options.solvent or "", 1), gas)
        account = attrs.evolve(account, options=attrs.evolve(options, solvent=options.cosolvent))
    data = attrs.evolve(data, solvent=_unified(data.solvent), gas=_unified(gas))
    return _settle(data, "solvent", account)


def settle_melting(data: MeltingData, account: Account) -> MeltingData:
    data = attrs.evolve(data, solute=_unified(data.solute), solvent=_unified(data.solvent))
    return _settle(_settle(_renamed(data, account), "solute", account), "solvent", account)


def known_substance(name: str) -> bool:
    """A few capitals, such as PPZ, are a paper's own abbreviation whatever else they stand for."""
    found = None if re.fullmatch(r"[A-Z\d-]{1,5}", name) else _identify(name)
    return found is not None and found.cas is not None


def _renamed(data: Solids, account: Account) -> Solids:
    """A file's one solute is the one that was asked for, unless it is known to be another."""
    wanted = account.options.solute or account.solute
    present = [name for name in distinct(data.solute) if name]
    if not wanted or len(present) != 1 or substance_key(wanted) == substance_key(present[0]):
        return data
    (name,) = present
    is_titled = name in account.labelled
    if not is_titled and (_is_smiles(wanted) or any(data.smiles) or _is_smiles(name)):
        return data
    is_known = known_substance(name)
    if is_known and (not is_titled or _same_substances(wanted, present, {})):
        return data
    if is_known and known_substance(wanted):
        cause = f"it speaks of {quoted(name)}, not of {quoted(wanted)}."
        raise account.ask(cause, "solute", present, "Correct one of them.")
    text = f"The file's solute, {quoted(name)}, was taken to be {quoted(wanted)}."
    account.warn(text, "solute-renamed", "routine")
    return attrs.evolve(data, solute=repeated(wanted, len(data)))


def settle_solubility(data: Solubilities, account: Account) -> Solubilities:
    """Solubilities with their substances named, and only those that were asked for."""
    is_unnamed = account.options.solute is None or len(set(data.smiles.tolist()) - {""}) > 1
    only_structure = (data.solute == "") & is_unnamed
    data = attrs.evolve(
        data,
        solute=np.where(only_structure, data.smiles, _unified(data.solute)),
        solvent=_unified(data.solvent),
        source=_unified(data.source),
        cosolvent=_unified(np.where(data.cosolvent_fraction == 0, "", data.cosolvent)),
    )
    data = _spread_properties(_renamed(data, account), account)
    data = _settle(_settle(data, "solute", account), "solvent", account)
    return _settle_cosolvent(_described(data, account), account)


def _described(data: Solubilities, account: Account) -> Solubilities:
    """With the structure and the melting point that the options give."""
    options, solutes = account.options, distinct(data.solute)
    if len(solutes) > 1 and (options.smiles or options.Tm is not None):
        cause = f"it has {len(solutes):,} solutes, and a SMILES or Tm describes one."
        remedy = "Choose it, or add columns 'smiles' and 'Tm_K'."
        raise account.ask(cause, "solute", solutes, remedy, solutes[0])
    if options.smiles:
        smiles = str(Component("", options.smiles.strip()).smiles)
        try:
            molecule(smiles)
        except InputError as error:
            raise account.ask(error.cause, "smiles", (), error.remedy, "SMILES") from None
        data = _with_structure(data, smiles, account)
        data = attrs.evolve(data, solute=data.smiles) if solutes == [""] else data
    Tm = options.melting_point
    return data if Tm is None else attrs.evolve(data, Tm=np.full(len(data), Tm))


def _with_structure(data: Solubilities, smiles: str, account: Account) -> Solubilities:
    if (stated := next(filter(None, data.smiles), "")) and _structure(stated) != _structure(smiles):
        text = f"The SMILES {quoted(smiles)} replaces the file's {quoted(stated)}."
        account.warn(text, "structure-replaced")
    return attrs.evolve(data, smiles=repeated(smiles, len(data)))


def _unified(names: Texts) -> Texts:
    """Every spelling of a name as its commonest. Those that read as SMILES stay apart."""
    counts = Counter(names.tolist())
    # c1ccccc1 is benzene, and C1CCCCC1 is cyclohexane.
    keys = {n: n if _SMILES.fullmatch(n) and not is_gas(n) else substance_key(n) for n in counts}
    commonest: dict[str, str] = {}
    for name, _ in counts.most_common():
        is_abbreviation = keys[name] == "co2" and name_key(name).startswith("s")
        commonest.setdefault(keys[name], "CO2" if is_abbreviation else name)
    spelling = {name: commonest[key] for name, key in keys.items()}
    return np.fromiter(map(spelling.__getitem__, names.tolist()), object, len(names))


def _spread_properties(data: Solubilities, account: Account) -> Solubilities:
    """A structure or a melting point given once holds for all the rows of its solute."""
    solutes = codes(data.solute)
    changes: dict[str, Any] = {}
    for field in ("smiles", "Tm", "fusion_enthalpy"):
        column = getattr(data, field)
        given = column != "" if field == "smiles" else ~np.isnan(column)
        rows = np.flatnonzero(given)
        named, first = np.unique(solutes[rows], return_index=True)
        source = np.full(len(data), -1)
        source[named] = rows[first]
        source = source[solutes]
        changes[field] = np.where(given | (source < 0), column, column[source])
        if (differs := given & (column != column[source])).any():
            place = int(differs.argmax())
            solute = quoted(data.solute[place]) if data.solute[place] else "the solute"
            text = f"Rows {data.row[source[place]]} and {data.row[place]} give different values"
            account.warn(f"{text} of {field} for {solute}.", "constant-changes")
    return attrs.evolve(data, **changes)


def _settle(data: Data, field: str, account: Account) -> Data:
    """Fill in or select by the option that has the name of `field`."""
    names, wanted = getattr(data, field), getattr(account.options, field)
    present = [name for name in distinct(names) if name]
    if len(present) > 1 or (set(present) & account.labelled) - {"CO2"}:
        data = account.leave_out(data, names == "", f"its {field} is not named")
    else:
        everywhere: dict[str, Any] = {field: repeated(next(iter(present), wanted or ""), len(data))}
        data = attrs.evolve(data, **everywhere)
    return _select(data, field, present, account)


def _settle_cosolvent(data: Solubilities, account: Account) -> Solubilities:
    wanted = account.options.cosolvent
    present = [name for name in distinct(data.cosolvent) if name]
    unnamed = (data.cosolvent == "") & (data.cosolvent_fraction != 0)
    if present or not unnamed.any():
        data = account.leave_out(data, unnamed, "its cosolvent is not named")
        return _select(data, "cosolvent", present, account)
    if not wanted:
        cause = "there are amounts of cosolvent, but no name."
        raise account.ask(cause, "cosolvent", (), "Name it.", "ethanol")
    return attrs.evolve(data, cosolvent=np.where(unnamed, repeated(wanted, 1), data.cosolvent))


def _select(data: Data, field: str, present: list[str], account: Account) -> Data:
    """The points of the substance that the option `field` asks for, and those that have none."""
    names, wanted = getattr(data, field), getattr(account.options, field)
    if not wanted or not present:
        return data
    alike = [name for name in present if substance_key(name) == substance_key(wanted)]
    matches = [wanted] if wanted in present else [n for n in alike if not _is_smiles(wanted, n)]
    structures = {}
    if isinstance(data, SolubilityData) and field == "solute":
        structures = dict(zip(names.tolist(), data.smiles.tolist(), strict=True))
        if not matches and len(structures) == 1 and _is_smiles(wanted):
            return _with_structure(data, wanted, account)
    if not (matches := matches or _same_substances(wanted, present, structures)):
        typed = f"That is from --{field}, or a study's {field}."
        if field == "solute" and _is_smiles(wanted):
            typed += " To give the structure of one of its solutes: --solute NAME --smiles SMILES."
        cause = f"it has no {field} {quoted(wanted)}."
        raise account.ask(cause, field, present, did_you_mean(wanted, present), also=typed)
    others = ~np.fromiter(map({"", *matches}.__contains__, names.tolist()), bool, len(data))
    reasons = {name: f"its {field} is {quoted(name)}, not {quoted(wanted)}" for name in present}
    return account.leave_out(data, others, [reasons[name] for name in names[others]], quiet=True)


def _same_substances(wanted: str, names: list[str], structures: dict[str, str]) -> list[str]:
    """Those of `names` that have the structure or CAS number of `wanted`."""
    if (target := _identify(wanted)) is None:
        return []
    structure = _structure(target.smiles)
    if matches := [n for n in names if structure and _structure(structures.get(n)) == structure]:
        return matches
    found = {name: _identify(structures.get(name) or name) for name in names}
    return [
        name
        for name, other in found.items()
        if other is not None
        if (target.cas and other.cas == target.cas)
        or (structure and _structure(other.smiles) == structure)
    ]


def _identify(name: str) -> Component | None:
    from scfframe.properties.identity import identified

    try:
        return identified(Component(name))
    except InputError:
        return None


def _is_smiles(*texts: str) -> bool:
    return all(_structure(text) for text in texts)


def _structure(smiles: str | None) -> str | None:
    """The canonical SMILES, or None if this is not one."""
    if not smiles or len(smiles) > limits.SMILES_LENGTH or not looks_like_smiles(smiles):
        return None
    from rdkit import Chem

    try:
        return str(Chem.MolToSmiles(molecule(smiles)))
    except InputError:
        return None
