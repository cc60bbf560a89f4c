"""A solute as the page shows it: its structure, and its melting point with the origin."""

import base64
import contextlib

import attrs

from scfframe import Component, estimate
from scfframe.errors import InputError, ScfframeError
from scfframe.interfaces import Note, convert, molecule
from scfframe_plugins.app.forms import Form

_DRAWING_PIXELS = (300, 170)
_FOR_SOLIDS = "This is for solids. Compare can fit a liquid's measurements."


@attrs.frozen
class Card:
    name: str
    drawing: str
    melting_point: str
    origin: str
    is_liquid: bool
    doubts: list[str]


def card(solute: Component, is_corrected: bool, may_estimate: bool = False) -> Card:
    """`is_corrected` if the melting point is the one typed on the page.

    An estimated melting point is shown only for a job that would use one.
    """
    with contextlib.suppress(ScfframeError):
        solute = estimate(solute, ["Tm"])
    melting_point = origin = ""
    known = solute.properties.get("Tm")
    if known and known.origin == "estimated" and (solute.is_liquid or not may_estimate):
        known = None
    if known:
        celsius = convert(f"{known.value} K", "°C", "Tm")
        melting_point = f"{celsius:.1f} °C ({known.value:.2f} K)"
        origins = {"databank": "from the databank", "given": "as given"}
        origin = origins.get(known.origin, known.origin)
        if is_corrected:
            origin = "as you typed it"
        elif known.method != "given":
            origin += f" ({known.method})"
    shown = [solute.properties.get("identity"), solute.properties.get("state"), known]
    doubts = [n.plain if isinstance(n, Note) else n for each in shown if each for n in each.notes]
    drawing = _drawing(solute.smiles)
    return Card(solute.name, drawing, melting_point, origin, solute.is_liquid, doubts)


def named_solute(form: Form, may_estimate: bool = False) -> tuple[Component | None, Card | None]:
    """From the fields `solute` and `Tm`."""
    form.need("solute", "Give the solid's name, CAS number or SMILES.")
    name, Tm = form["solute"], form.temperature("Tm")
    if name:
        with form.blaming("solute"):
            solute = estimate(name, []).with_properties(**({"Tm": Tm} if Tm else {}))
            if (shown := card(solute, bool(Tm), may_estimate)).is_liquid:
                form.refuse("solute", _FOR_SOLIDS)
            return solute, shown
    return None, None


def named_cosolvent(form: Form) -> dict[str, float]:
    """From the fields `cosolvent` and `percent`: its mole fraction by its name, if there is one."""
    name, fraction = form["cosolvent"], form.fraction("percent")
    if fraction:
        form.need("cosolvent", "Name the cosolvent.")
    if name:
        form.need("percent", "Give its amount.")
        with form.blaming("cosolvent"):
            estimate(name, [])
    return {name: fraction} if name and fraction else {}


def data_address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _drawing(smiles: str | None) -> str:
    from rdkit.Chem.Draw import rdMolDraw2D

    try:
        structure = molecule(smiles or "")
    except InputError:
        return ""
    canvas = rdMolDraw2D.MolDraw2DSVG(*_DRAWING_PIXELS)
    canvas.drawOptions().clearBackground = False
    rdMolDraw2D.PrepareAndDrawMolecule(canvas, structure)
    canvas.FinishDrawing()
    return data_address("image/svg+xml", canvas.GetDrawingText().encode())
