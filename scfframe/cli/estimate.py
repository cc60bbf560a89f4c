"""`scfframe estimate`: a compound's properties with their origins, and the methods side by side."""

import argparse

from scfframe import registry
from scfframe.interfaces.properties import PropertyEstimator
from scfframe.properties import identified, identify
from scfframe.properties.survey import Survey, survey
from scfframe.readers.options import melting_point
from scfframe.values.components import Component, Property


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("compound", metavar="NAME_OR_SMILES", help="a name, CAS number or SMILES")
    parser.add_argument(
        "--estimator",
        action="append",
        default=[],
        metavar="NAME",
        help="take what it provides from this estimator, even where a databank has a value; "
        "repeat it to list several, in order of preference",
    )
    parser.add_argument("--smiles", help="the compound's structure, beside its name")
    parser.add_argument("--Tm", metavar="TEMPERATURE", help="its melting point: 429 or '156 C'")


def run(arguments: argparse.Namespace) -> Survey:
    estimators = [registry.get(PropertyEstimator, name) for name in arguments.estimator]
    if arguments.smiles:
        compound = identified(Component(arguments.compound, arguments.smiles))
    else:
        compound = identify(arguments.compound)
    if arguments.Tm is not None:
        compound = compound.with_properties(Tm=Property(melting_point(arguments.Tm)))
    return survey(compound, estimators)
