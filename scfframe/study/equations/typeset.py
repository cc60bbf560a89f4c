"""A typed formula as LaTeX."""

import re

from scfframe.base.symbols import letter_name
from scfframe.study.equations.parser import Formula

_BINDING = {"+": 1, "-": 1, "negate": 1, "*": 2, "/": 3, "^": 3}
_ATOM = 4
_NAMES = {"Tr": "T_r", "Pr": "P_r", "Tc": "T_c", "Pc": "P_c", "rhor": "rho_r", "rhoc": "rho_c"}
_LETTERS = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi"
_GREEK = (*_LETTERS.split(), "chi", "psi", "omega")


def typeset(formula: Formula, binding: int = 0) -> str:
    """In brackets if it binds less tightly than `binding`."""
    text = _bare(formula)
    return rf"\left({text}\right)" if _BINDING.get(formula.operation, _ATOM) < binding else text


def _bare(formula: Formula) -> str:
    operation, operands = formula.operation, formula.operands
    match operation:
        case "number":
            return re.sub(r"[eE]\+?(.*)", r" \\times 10^{\1}", formula.text)
        case "name":
            return _name(formula.text)
        case "negate":
            return f"-{typeset(operands[0], 2)}"
        case "+" | "-":
            return f"{typeset(operands[0], 1)} {operation} {typeset(operands[1], 2)}"
        case "*":
            left, right = (typeset(operand, 2) for operand in operands)
            return rf"{left} \cdot {right}" if right[0] in "0123456789." else rf"{left}\,{right}"
        case "/":
            return rf"\frac{{{typeset(operands[0])}}}{{{typeset(operands[1])}}}"
        case "^":
            return f"{{{typeset(operands[0], _ATOM)}}}^{{{typeset(operands[1])}}}"
        case "sqrt":
            return rf"\sqrt{{{typeset(operands[0])}}}"
    function = {"log": r"\ln", "log10": r"\log_{10}", "ln": r"\ln", "exp": r"\exp"}[operation]
    return rf"{function}\left({typeset(operands[0])}\right)"


def _name(text: str) -> str:
    if not text[0].isascii():
        text = letter_name(text[0]) + text[1:]
    text = _NAMES.get(text, text)
    stem = re.split(r"[\d_]", text)[0]
    index = text.removeprefix(stem).replace("_", "")
    if stem in _GREEK:
        stem = f"\\{stem}"
    elif len(stem) > 1:
        stem = rf"\mathit{{{stem}}}"
    return f"{stem}_{{{index}}}" if index else stem
