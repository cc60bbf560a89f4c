"""Says which tables of a study a job does not read, so that none is ignored in silence."""

from scfframe.base.notes import Note, Severity
from scfframe.fitting.options import FitOptions
from scfframe.study.spec import CompareOptions, StudySpec

_FITTING = ("fit", "compare", "design")
_MODELLING = ("solubility", *_FITTING)
_WITH_FLUID = (*_MODELLING, "melting", "vle", "gas")
_WITH_DATA = (*_MODELLING, "predict", "melting", "gas")
_JOBS = (*_MODELLING, "predict", "melting", "vle", "gas")
_CONDITIONS = {
    "T": _JOBS,
    "P": _WITH_DATA,
    "cosolvent_fraction": (*_MODELLING, "predict"),
    "x": ("vle", "gas"),
    "target_solubility": _MODELLING,
    "initial_concentration": ("gas",),
    "target_yield": ("gas",),
}


def unread(spec: StudySpec, job: str) -> list[Note]:
    chosen = set(spec.model.chosen if spec.model else ())
    # Each part, whether the study has it, the jobs that read it, and the gravity of leaving it out.
    # One study usually serves several jobs, so their own tables are no surprise.
    parts: list[tuple[str, object, tuple[str, ...], Severity]] = [
        ("[[binary]]", spec.binaries, _WITH_FLUID, "caution"),
        ("[model]", chosen & {"eos", "mixing", "solid", "correlation"}, _WITH_FLUID, "routine"),
        ("[model] solver", "solver" in chosen, _WITH_FLUID, "routine"),
        ("[model] predictor", "predictor" in chosen, ("design", "predict", "gas"), "routine"),
        ("[data]", spec.data is not None, _WITH_DATA, "caution"),
        ("[[measured]]", spec.measured, ("gas",), "caution"),
        ("[melting]", spec.melting_data, ("melting",), "routine"),
        ("[design]", spec.design_options, ("design",), "routine"),
        ("[fit]", spec.fit_options != FitOptions(), _FITTING, "routine"),
        ("[compare]", spec.compare_options != CompareOptions(), ("compare", "design"), "routine"),
        ("[equations]", spec.equations, _MODELLING, "routine"),
    ]
    for key, jobs in _CONDITIONS.items():
        # A saved fit's conditions are scfframe's own.
        is_given = spec.fitted is None and getattr(spec.conditions, key) is not None
        parts.append((f"[conditions] {key}", is_given, jobs, "caution"))
    notes = [spec.damage] if spec.damage else []
    for part, given, jobs, severity in parts:
        if given and job in _JOBS and job not in jobs:
            text = f"{job} does not use the study's {part}. These commands do: {', '.join(jobs)}."
            notes.append(Note(text, "unread", part, severity))
    return notes
