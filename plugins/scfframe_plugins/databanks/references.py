"""The works behind the databanks' tables, under the short names that results show."""

from scfframe.interfaces import Component, Note, Property

REFERENCES = {
    "reference equation of state": (
        "Huber, Lemmon, Bell and McLinden, The NIST REFPROP database for highly accurate "
        "properties of industrially important fluids, Ind. Eng. Chem. Res. 61 (2022) 15449, "
        "https://doi.org/10.1021/acs.iecr.2c01427"
    ),
    "IUPAC critical review": (
        "Ambrose and Young, Vapor-liquid critical properties of elements and compounds. 1. An "
        "introductory survey, J. Chem. Eng. Data 41 (1996) 154, "
        "https://doi.org/10.1021/je950378q, and the later parts of that series"
    ),
    "Mathews 1972": (
        "Mathews, Critical constants of inorganic substances, Chem. Rev. 72 (1972) 71, "
        "https://doi.org/10.1021/cr60275a004"
    ),
    "Horstmann et al. 2005": (
        "Horstmann et al., PSRK group contribution equation of state: comprehensive revision and "
        "extension IV, including critical constants and α-function parameters for 1000 "
        "components, Fluid Phase Equilib. 227 (2005) 157, "
        "https://doi.org/10.1016/j.fluid.2004.11.002"
    ),
    "Poling et al. 2001": (
        "Poling, Prausnitz and O'Connell, The Properties of Gases and Liquids, 5th ed., "
        "McGraw-Hill, 2001"
    ),
    "CRC Handbook": (
        "Haynes, Bruno and Lide, CRC Handbook of Chemistry and Physics, 95th ed., CRC Press, 2014"
    ),
    "Open Notebook melting points": (
        "Bradley, Williams and Lang, Jean-Claude Bradley Open Melting Point Dataset (2014), "
        "https://doi.org/10.6084/m9.figshare.1031637"
    ),
    "CAS Common Chemistry": "CAS Common Chemistry, https://commonchemistry.cas.org",
    "NIST WebBook": "NIST Chemistry WebBook, https://webbook.nist.gov",
    "Perry's Handbook": (
        "Green and Perry, Perry's Chemical Engineers' Handbook, 8th ed., McGraw-Hill, 2007"
    ),
}


def cited(value: object, databank: str, source: str, notes: tuple[str, ...] = ()) -> Property:
    """A value from one of a databank's tables, with that table's citation."""
    details = {"citation": REFERENCES[source]} if source in REFERENCES else {}
    return Property(value, "databank", f"{databank}: {source}", notes=notes, details=details)


def doubted(match: Component, databank: str, doubt: Note) -> Component:
    """A match that may be wrong, and says why."""
    identity = Property(match.name, "databank", databank, notes=(doubt,))
    return match.with_properties(identity=identity)
