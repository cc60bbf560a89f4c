"""A solute as the page shows it: its structure, and its melting point with the origin."""

import base64
import contextlib
from typing import Any

import attrs

from scfframe import Component, estimate
from scfframe.errors import InputError, ScfframeError
from scfframe.interfaces import convert, molecule
from scfframe_plugins.app.forms import Form
from scfframe_plugins.app.wording import plain

_DRAWING_PIXELS = (300, 170)


@attrs.frozen
class Card:
    name: str
    drawing: str
    melting_point: str
    origin: str
    doubts: list[str]


def card(solute: Component, is_corrected: bool) -> Card:
    """`is_corrected` if the melting point is the one typed on the page."""
    if "Tm" not in solute:
        with contextlib.suppress(ScfframeError):
            solute = estimate(solute, ["Tm"])
    melting_point = origin = ""
    if known := solute.properties.get("Tm"):
        celsius = convert(f"{known.value} K", "°C", "Tm")
        melting_point = f"{celsius:.1f} °C ({known.value:.2f} K)"
        origins = {"databank": "from the databank", "given": "as given"}
        origin = origins.get(known.origin, known.origin)
        if is_corrected:
            origin = "as you typed it"
        elif known.method != "given":
            origin += f" ({known.method})"
    doubts = [
        plain(note)
        for name in ("identity", "Tm")
        if name in solute
        for note in solute.properties[name].notes
    ]
    return Card(solute.name, _drawing(solute.smiles), melting_point, origin, doubts)


def named_solute(form: Form) -> tuple[Component | None, dict[str, Any]]:
    """From the fields `solute` and `Tm`: the substance, and the tables that say so in a study."""
    form.need("solute", "Give the solid's name, CAS number or SMILES.")
    name, Tm = form["solute"], form.temperature("Tm")
    if name:
        with form.blaming("solute"):
            solute = estimate(name, [])
            if not Tm:
                return solute, {}
            identity = {"smiles": solute.smiles, "cas": solute.cas}
            described = {key: value for key, value in identity.items() if value} | {"Tm": Tm}
            return solute.with_properties(Tm=Tm), {"components": {name: described}}
    return None, {}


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
