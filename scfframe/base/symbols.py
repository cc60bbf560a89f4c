"""Greek letters and subscripts, as the names of parameters have them."""

import unicodedata

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def letter_name(letter: str) -> str:
    """As in "lambda", which Unicode spells without its b. A nameless character is "x"."""
    return unicodedata.name(letter, "X").split()[-1].lower().replace("lamda", "lambda")
