"""The works behind the databanks' tables, under the short names that results show."""

from scfframe.interfaces import Property

_REFERENCES = {
    "reference equation of state": (
        "Huber, Lemmon, Bell and McLinden, Ind. Eng. Chem. Res. 61 (2022) 15449"
    ),
    "IUPAC critical review": (
        "Ambrose and Young, J. Chem. Eng. Data 41 (1996) 154, and the later parts of that series"
    ),
    "Mathews 1972": "Mathews, Chem. Rev. 72 (1972) 71",
    "Horstmann et al. 2005": (
        "Horstmann, Jabłoniec, Krafczyk, Fischer and Gmehling, Fluid Phase Equilib. 227 (2005) 157"
    ),
    "Poling et al. 2001": (
        "Poling, Prausnitz and O'Connell, The Properties of Gases and Liquids (2001)"
    ),
    "CRC Handbook": (
        "Haynes, Bruno and Lide, CRC Handbook of Chemistry and Physics, 95th ed. (2014)"
    ),
    "Open Notebook melting points": (
        "Bradley, Williams and Lang, Jean-Claude Bradley Open Melting Point Dataset (2014), "
        "doi:10.6084/m9.figshare.1031637"
    ),
    "CAS Common Chemistry": "CAS Common Chemistry, https://commonchemistry.cas.org",
    "NIST WebBook": "NIST Chemistry WebBook, https://webbook.nist.gov",
    "Perry's Handbook": "Green and Perry, Perry's Chemical Engineers' Handbook, 8th ed. (2007)",
}


def looked_up(value: object, databank: str, source: str, notes: tuple[str, ...] = ()) -> Property:
    """A value from one of a databank's tables, with that table's citation."""
    details = {"citation": _REFERENCES[source]} if source in _REFERENCES else {}
    return Property(value, "databank", f"{databank}: {source}", notes=notes, details=details)
