"""Finds the melting points in `chemicals` that are those of another form or another substance.

Run `python tests/validation/melting_point_audit.py [--write]`. It needs scikit-learn and takes a
few minutes. `--write` replaces the databank's list of doubtful values.

A regression on the structure says roughly where a neutral molecule melts. It is trained on the CRC
Handbook, and never sees the substance that it judges. It only arbitrates: a value is set aside when
there is also another form that could own it, or when the substance's other values contradict it.
"""

import csv
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from rdkit import Chem, rdBase
from rdkit.Chem import Descriptors, Fragments, rdMolDescriptors
from rdkit.Chem.MolStandardize import rdMolStandardize
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import GroupKFold

from scfframe_plugins.databanks import chemicals_files as files
from scfframe_plugins.databanks import melting_points
from scfframe_plugins.databanks.drugs import Drugs

LIST = Path(melting_points.__file__).with_name("doubtful_melting_points.csv")
HANDBOOK = "CRC Handbook"
WITNESSES = (
    ("NIST WebBook", "Misc/webbook_constants.tsv"),
    ("Wikidata", "Misc/wikidata_properties.tsv"),
)
NARROWEST_LIQUID = 0.85
"""Tm over Tb. Only globular molecules, such as camphor, come closer."""
ISOMERS_APART = 60.0
ORGANIC = {"C", "H", "N", "O", "S", "P", "F", "Cl", "Br", "I"}
SAME = 3.0
"""In K. Two values this close are one measurement."""
APART = 25.0
SALT_ABOVE_BASE = 40.0
LOWEST_SALT = 395.0
"""In K. Few salts of amines melt lower."""
BASE = Chem.MolFromSmarts(
    "[$([NX3;!$(N-[!#6]);!$(N-c);!$(N-C=[O,S,N,C]);!$(N-C#N)]-[CX4]),"
    "$([NX2;!$(N-[!#6]);!$(N-C=O)]=[CX3;!$(C-[O,S])]-[NX3;!$(N-[!#6]);!$(N-C=O)])]"
)
ACID = Chem.MolFromSmarts("[OH][C,S,P]=O")
PHENOL = Chem.MolFromSmarts("c[OH]")
TOO_HIGH = 1.25
"""In spreads of the regression."""
SALT_WORD = re.compile(r"hydrochlor|hcl\b|hydrobrom|(?:male|mesyl|tartr|citr|fumar|sulf|oxal)ate\b")
COUNTS = [function for name, function in vars(Fragments).items() if name.startswith("fr_")] + [
    Descriptors.MolWt,
    Descriptors.TPSA,
    Descriptors.MolLogP,
    rdMolDescriptors.CalcNumHBD,
    rdMolDescriptors.CalcNumHBA,
    rdMolDescriptors.CalcNumRotatableBonds,
    rdMolDescriptors.CalcNumRings,
    rdMolDescriptors.CalcNumAromaticRings,
    rdMolDescriptors.CalcFractionCSP3,
    rdMolDescriptors.CalcNumBridgeheadAtoms,
    rdMolDescriptors.CalcPhi,
]


def every_substance():
    lines = (line.decode() for file in files.IDENTIFIERS for line in files.lines_of(file))
    return files.distinct(map(files.Substance.of, lines))


def column(file, heading):
    """All the numbers under a heading, by CAS number."""
    lines = (line.decode() for line in files.lines_of(file))
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
    return {row["CAS"]: float(row[heading]) for row in rows if row[heading]}


def listed_values():
    """Every source's melting point, by CAS number without its dashes."""
    values = defaultdict(dict)
    for source, file in (*melting_points.SOURCES, *WITNESSES):
        for cas, Tm in column(file, "Tm").items():
            values[cas.replace("-", "")].setdefault(source, Tm)
    return values


def skeleton(molecule):
    return Chem.MolToInchiKey(molecule)[:14]


def other_forms(substances):
    """The salts and hydrates of each skeleton, as (form, substance)."""
    forms, uncharger = defaultdict(list), rdMolStandardize.Uncharger()
    for substance in substances:
        if "." in substance.smiles and (molecule := Chem.MolFromSmiles(substance.smiles)):
            parts = Chem.GetMolFrags(molecule, asMols=True, sanitizeFrags=False)
            parent = max(parts, key=lambda part: part.GetNumHeavyAtoms())
            others = {Chem.MolToSmiles(part) for part in parts} - {Chem.MolToSmiles(parent)}
            if others:
                form = "hydrate" if others == {"O"} else "salt"
                forms[skeleton(uncharger.uncharge(parent))].append((form, substance))
    return forms


def features(molecule):
    ranks = Chem.CanonicalRankAtoms(molecule, breakTies=False)
    return [count(molecule) for count in COUNTS] + [len(set(ranks)) / len(ranks)]


def expected_values(every, molecules, values):
    """The regression's value for each substance, from folds by skeleton, and its spread."""
    X = np.array([features(molecules[s.cas]) for s in every])
    y = np.array([values[s.cas.replace("-", "")].get(HANDBOOK, np.nan) for s in every])
    expected = np.empty(len(every))
    for train, test in GroupKFold(5).split(X, groups=[s.inchikey[:14] for s in every]):
        train = train[np.isfinite(y[train])]
        model = HistGradientBoostingRegressor(max_iter=300, early_stopping=False, random_state=0)
        expected[test] = model.fit(X[train], y[train]).predict(X[test])
    spread = float(np.sqrt(np.nanmean((expected - y) ** 2)))
    print(
        f"The regression misses {np.isfinite(y).sum():,} handbook values by {spread:.0f} K (RMS)."
    )
    return dict(zip((s.cas for s in every), expected, strict=True)), spread


def verdict(Tm, own, forms, traits, expected, spread):
    """(form, evidence, whether it is set aside) for a doubtful value; None for any other."""
    miss = (Tm - expected) / spread
    in_handbook = abs(own.get(HANDBOOK, np.inf) - Tm) <= SAME
    shared = {form: name for form, name, value in forms if abs(value - Tm) <= SAME}
    rivals = [value for value in own.values() if abs(value - Tm) > APART]
    nearer = [value for value in rivals if abs(value - expected) < abs(Tm - expected) - APART]
    if Tm < LOWEST_SALT:
        higher = [value for value in nearer if value > Tm]
        # With no hydrate on record, two sources must agree on the higher value.
        is_outvoted = len(higher) > 1 and np.ptp(higher) <= SAME and Tm > 310 and miss < -1.5
        if ("hydrate" in traits and miss < -1 and higher) or (is_outvoted and "donor" in traits):
            return "hydrate", "another source is far higher", True
        if "hydrate" in shared and miss < -1.5:
            return "hydrate", f"shared with {shared['hydrate']}", not in_handbook
        return None
    is_base = "base" in traits
    # A phenolic amine is partly its own salt, and melts far above what the regression expects.
    excess = miss - 1.5 * ("phenol" in traits)
    is_best = bool(rivals) and all(abs(v - expected) > abs(Tm - expected) + APART for v in rivals)
    if "salt" in shared and not is_best:
        limit = 1.0 if in_handbook else 0.0
        if excess > limit if is_base else miss > 1.5 and not in_handbook:
            return "salt", f"shared with {shared['salt']}", True
    has_salt = "salt" in traits
    is_outlier = miss > 0.5 if is_base else has_salt and miss > 2 and HANDBOOK not in own
    if is_outlier and not in_handbook and any(value < Tm - SALT_ABOVE_BASE for value in nearer):
        return "salt", "another source is far lower", True
    if not is_base:
        return None
    limit = 3.0 if in_handbook else TOO_HIGH if has_salt else 2.5
    if excess > limit and (has_salt or not in_handbook):
        return "salt", "too high for the base", True
    if has_salt and not in_handbook and miss > 0.25:
        return "salt", "high for the base", False
    return None


def contradiction(Tm, own, Tb, is_liquid, isomers, expected, spread):
    """The same, for what is most likely a derivative's melting point or a boiling point."""
    miss = (Tm - expected) / spread
    backers = {source for source, value in own.items() if abs(value - Tm) <= APART}
    if miss < 1 or "NIST WebBook" in backers:
        return None
    evidence = []
    # A solid's listed boiling point is often the wrong one of the two.
    if Tb and Tm > NARROWEST_LIQUID * Tb and expected < 330 and (miss > 1.5 or Tm > Tb - SAME):
        evidence.append(f"it boils at {Tb:.0f} K")
    if is_liquid and Tm > 335:
        evidence.append("it is listed as a liquid")
    if lower := [v for v in (*own.values(), *isomers) if v < min(Tm - ISOMERS_APART, 310)]:
        evidence.append(f"{max(lower):.0f} K is listed too")
    is_impossible = Tb and Tm > Tb - SAME and len(backers) < 3
    needed = 2 if HANDBOOK in backers and not is_impossible else 1
    if len(evidence) >= needed and (miss > 1.5 or len(evidence) > 1):
        return "contradicted", " and ".join(evidence[:2]), True
    if miss > 2.5 and expected < 290 and len(backers) == 1 and HANDBOOK not in backers:
        return "derivative", "high for its structure", False
    return None


def traits_of(substance, molecule, forms):
    """What it is, and which other forms of it are on record or among its names."""
    names = " | ".join(substance.synonyms)
    traits = {form for form, _ in forms}
    # An amino acid is its own salt, and melts as high as one.
    if molecule.HasSubstructMatch(BASE) and not molecule.HasSubstructMatch(ACID):
        traits.add("base")
        if SALT_WORD.search(names):
            traits.add("salt")
    if rdMolDescriptors.CalcNumHBD(molecule):
        traits.add("donor")
    if molecule.HasSubstructMatch(PHENOL):
        traits.add("phenol")
    if re.search(r"(mono|di|tri|hemi| )hydrate", names):
        traits.add("hydrate")
    return traits


def main(write):
    rdBase.DisableLog("rdApp.*")
    values, substances = listed_values(), every_substance()
    numbered = {substance.cas for substance in substances}
    substances += [
        files.Substance(row["cas"], "", 0, row["smiles"], row["inchikey"], "", row["name"], [])
        for row in Drugs().rows()
        if row["cas"] and row["cas"] not in numbered
    ]
    forms, boiling, isomers = other_forms(substances), defaultdict(float), defaultdict(list)
    for file in melting_points.BOILING:
        for cas, Tb in column(file, "Tb").items():
            boiling[cas.replace("-", "")] = max(Tb, boiling[cas.replace("-", "")])
    for substance in substances:
        isomers[substance.inchikey[:14]].append(substance.cas)
    refracting = column(melting_points.REFRACTION, "RIT")
    liquids = {cas for cas, T in refracting.items() if T < melting_points.WARM_ROOM}
    used = {source for source, _ in melting_points.SOURCES}
    molecules, judged = {}, []
    for substance in substances:
        own = values.get(substance.cas.replace("-", ""), {})
        if not used & own.keys() or "." in substance.smiles:
            continue
        if not (molecule := Chem.MolFromSmiles(substance.smiles)):
            continue
        symbols = {atom.GetSymbol() for atom in molecule.GetAtoms()}
        if "C" not in symbols or not symbols <= ORGANIC:
            continue
        molecules[substance.cas] = molecule
        judged.append(substance)
    expected, spread = expected_values(judged, molecules, values)
    rows, outcome, trusted = [], Counter(), []
    for substance in judged:
        cas, molecule = substance.cas, molecules[substance.cas]
        own = values[cas.replace("-", "")]
        related = [
            (form, other.name, value)
            for form, other in forms.get(substance.inchikey[:14], [])
            for value in [*values.get(other.cas.replace("-", ""), {}).values(), np.inf]
        ]
        traits = traits_of(substance, molecule, forms.get(substance.inchikey[:14], []))
        if {"base", "salt"} <= traits and own.get(HANDBOOK, 0) > LOWEST_SALT:
            elsewhere = verdict(own[HANDBOOK], {}, [], traits, expected[cas], spread)
            trusted.append(bool(elsewhere and elsewhere[2]))
        others = [each for each in isomers[substance.inchikey[:14]] if each != cas]
        if len(Chem.FindPotentialStereo(molecule)) > 1:  # Diastereomers melt far apart.
            others = []
        theirs = [values.get(each.replace("-", ""), {}) for each in others]
        their_values = [each[HANDBOOK] for each in theirs if HANDBOOK in each]
        Tb, is_liquid = boiling[cas.replace("-", "")], bool(liquids & {cas, *others})
        if rdMolDescriptors.CalcNumBridgeheadAtoms(molecule) and not is_liquid:
            Tb = 0.0  # It may be as globular as camphor.
        has_forms = traits & {"base", "salt", "hydrate"} or molecule.HasSubstructMatch(BASE)
        sources = [source for source, _ in melting_points.SOURCES if source in own]
        aside = set()
        for source in dict.fromkeys(sources):
            Tm = own[source]
            found = has_forms and verdict(Tm, own, related, traits, expected[cas], spread)
            if not (found and found[2]):
                against = contradiction(Tm, own, Tb, is_liquid, their_values, expected[cas], spread)
                found = against if against and (against[2] or not found) else found
            if found:
                form, evidence, is_set_aside = found
                action = "set aside" if is_set_aside else "caution"
                rows.append([cas, substance.name[:40], f"{Tm:.1f}", form, action, evidence[:60]])
                if is_set_aside:
                    aside.add(source)
        if sources[0] in aside:
            outcome["another value is used" if set(sources) - aside else "no value is left"] += 1
    rows = sorted(set(map(tuple, rows)), key=lambda row: (row[1], row))
    print(f"{len(judged):,} neutral organic substances have a melting point.")
    for action in ("set aside", "caution"):
        own_rows = [row for row in rows if row[4] == action]
        print(f"{action}: {len(own_rows)} values of {len({row[0] for row in own_rows})} substances")
        kinds = Counter((row[3], re.sub(r" with .*|\d+", "", row[5])) for row in own_rows)
        for (form, evidence), count in kinds.most_common():
            print(f"  {count:4} {form}: {evidence}")
    print("Where the first choice was set aside:", dict(outcome))
    print(
        f"Of {len(trusted)} such bases in the handbook, {sum(trusted)} would be called too high if "
        "another source had listed them."
    )
    if write:
        with LIST.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerows([("cas", "name", "Tm_K", "form", "action", "evidence"), *rows])


if __name__ == "__main__":
    main("--write" in sys.argv)
