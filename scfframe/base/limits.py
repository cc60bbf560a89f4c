"""Size limits, set well above real use and checked before anything is allocated."""

from scfframe.errors import LimitError

DATA_FILE_BYTES = 256 * 2**20
STUDY_FILE_BYTES = 2**20
ROWS = 2_000_000
COLUMNS = 2_000
CELLS = 40_000_000
LINE_LENGTH = 100_000
TABLES_IN_A_FILE = 5_000
NAMES_IN_A_FILE = 20_000
UNPACKED_WORKBOOK_BYTES = 2**30
PACKING_RATIO = 100
XML_TAGS = 20_000_000
GRID_POINTS = 20_000_000
MIXTURE_COMPONENTS = 12
SMILES_LENGTH = 1_000


def enforce(what: str, size: int, limit: int, remedy: str) -> None:
    """Refuse `size` of `what` when it is past `limit`."""
    if size > limit:
        raise LimitError(f"{what}: {size:,} is past the limit of {limit:,}. {remedy}")
