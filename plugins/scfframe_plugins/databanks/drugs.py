"""Drugs that `chemicals` does not know by name. `tests/validation/common_drugs.py` lists them.

It has no constants: the tables of `chemicals` have melting points under many of these numbers.
"""

from scfframe_plugins.databanks.named_table import NamedTable


class Drugs(NamedTable):
    """Names, CAS numbers and structures of drugs, each checked against a second source."""

    name = "drugs"
    citation = (
        "Names and CAS numbers: DrugBank Open Data, Knox et al., DrugBank 6.0: the DrugBank "
        "Knowledgebase for 2024, Nucleic Acids Res. 52 (2024) D1265, "
        "https://doi.org/10.1093/nar/gkad976; structures: PubChem, Kim et al., PubChem 2025 "
        "update, Nucleic Acids Res. 53 (2025) D1516, https://doi.org/10.1093/nar/gkae1059"
    )
    priority = 300
    file = "databanks/drugs.csv"
