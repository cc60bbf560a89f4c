"""What a paper cites for the properties that it used."""

from collections.abc import Iterable

from scfframe import registry
from scfframe.values.components import Property


def citations(properties: Iterable[Property]) -> list[str]:
    """Of the databanks, their tables and the estimators that gave these values or their inputs."""
    found, installed = [], set(registry.keys())
    for known in properties:
        found += [registry.load(key).citation for key in known.models if key in installed]
        found.append(known.details.get("citation", ""))
    return list(dict.fromkeys(filter(None, found)))
