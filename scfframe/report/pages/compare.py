"""The page of a comparison, for one solute or for many."""

import functools
from typing import Any

from scfframe.comparison.highlights import Highlights, highlights
from scfframe.comparison.ranking import Comparison
from scfframe.report.pages.comparison import comparison_document
from scfframe.report.pages.fit_json import comparison_json
from scfframe.report.pages.many_solutes import many_solutes_document
from scfframe.report.render.document import Document


def content(comparison: Comparison) -> dict[str, Any]:
    return comparison_json(comparison, _highlights(comparison))


def document(comparison: Comparison, detailed: bool) -> Document:
    every = _highlights(comparison)
    if len(every) > 1:
        return many_solutes_document(comparison, every, detailed)
    return comparison_document(comparison, every[0], detailed)


@functools.lru_cache(maxsize=1)
def _highlights(comparison: Comparison) -> list[Highlights]:
    return highlights(comparison, comparison.study.conditions)
