"""The commands that calculate. Each imports the library only once it runs, so its help is quick."""

import contextlib
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

import scfframe
from scfframe.base import limits, units
from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.base.text_files import read_bytes
from scfframe.cli import flags
from scfframe.cli.delivery import Outcome, as_outcome, progress_bar
from scfframe.cli.flags import Arguments, command, flag, group, switch
from scfframe.errors import FitError, InputError

if TYPE_CHECKING:
    from scfframe.jobs.comparison.ranking import Comparison

_FILE_NAME = re.compile(r"\.(toml|csv|tsv|txt|xls[xm]?|ods|xml|smi)$", re.IGNORECASE)
_STUDY_LINE = re.compile(rb"^\s*format\s*=", re.MULTILINE)
_STUDY = flag("study", "STUDY", "a study file", type=Path)


@command(
    group(
        flag("--jobs", "N", "use N local processes", type=int, default=1),
        flag("--scheduler", "ADDRESS", "use a Dask cluster"),
        title="running",
        exclusive=True,
    ),
    flags.TARGET,
    flags.SOURCE,
    flags.DATA,
)
def compare(arguments: Arguments) -> Result:
    """With --out, finished fits are kept, so a stopped run resumes."""
    from scfframe.jobs.comparison.execution import dask_executor

    study, scheduler = _study(arguments), arguments.scheduler
    with dask_executor(scheduler) if scheduler else contextlib.nullcontext() as executor:
        return _compared(study, arguments, executor=executor, jobs=arguments.jobs)


@command(flags.TARGET, flags.SOURCE, flags.DATA)
def fit(arguments: Arguments) -> Result:
    """With --report, a fit to solubilities is saved as recommended.toml."""
    return _study(arguments).fit()


def _study(arguments: Arguments) -> "scfframe.Study":
    study = flags.study_at(arguments.source, **flags.data_flags(arguments))
    return flags.with_target(study, arguments)


def _compared(study: "scfframe.Study", arguments: Arguments, **running: Any) -> "Comparison":
    """`compare` and `design` keep their finished fits in one place, so neither fits again."""
    with progress_bar("Fitting") as progress:
        store = arguments.out and arguments.out / ".fits"
        return study.compare(**running, store=store, progress=progress)


@command(
    flag("study", "STUDY", "a study file, or a saved fit", type=Path),
    flags.STATES,
    flags.COSOLVENTS,
    switch(
        "--no-stability",
        "skip the stability test: faster, but a point may not be the model's stable state",
    ),
    flags.TARGET,
)
def solubility(arguments: Arguments) -> Result:
    """--T, --P and --with take the place of the study's [conditions]."""
    study = flags.with_target(scfframe.load_study(arguments.study), arguments)
    if arguments.T or arguments.P or arguments.cosolvents:
        own, (T, P) = study.conditions, flags.states(arguments)
        # Listed or measured points are no axes, so none of them can be kept beside a flag.
        is_grid = not own.paired and own.T is not None and own.P is not None
        if not is_grid and (T is None or P is None):
            raise InputError('Give both --T and --P, as in --T "45 °C" --P "200 bar".')
        fractions = flags.cosolvents(arguments) or (None if is_grid else 0.0)
        study = flags.with_conditions(study, T=T, P=P, cosolvent_fraction=fractions, paired=False)
    return study.solubility(stability=not arguments.no_stability)


_DESIGNED = "a study, measured data or a saved fit; leave it out to plan the first experiments"
_AGAINST = "map the selectivity over a second solid: a solute of the data, or its own file"
_QUESTIONS = group(
    flag("--extractor", ("T", "P"), "with --separator, find the recovery between the two", nargs=2),
    flag("--separator", ("T", "P"), "as in 40C 90bar", nargs=2),
    flag("--rig-T", ("LOW", "HIGH"), "what the rig can do, if not the range of interest", nargs=2),
    flag("--rig-P", ("LOW", "HIGH"), "likewise", nargs=2),
    flag("--experiments", "N", "propose N states to measure", type=int),
    flag("--against", "NAME_OR_FILE", _AGAINST),
    switch("--rank-cosolvents", "rank the usual cosolvents for this solute", default=None),
    title="questions (each wins over its key under [design])",
)


@command(
    flag("source", "STUDY_OR_DATAFILE", _DESIGNED, type=Path, nargs="?"),
    flags.TARGET,
    flags.STATES,
    flags.COSOLVENTS,
    _QUESTIONS,
    flags.DATA,
)
def design(arguments: Arguments) -> Outcome:
    """--T and --P span the range of interest. Data go to their recommended model."""
    from scfframe.jobs.design import request
    from scfframe.study.process_tables import read_design

    study = _study(arguments) if arguments.source else _bare_study(arguments)
    options = _design_keys(arguments, study)
    # A slip is refused before any fitting is done.
    request.check_system(study)
    asked = read_design({**study.design_options, **options}, "The option")
    if study.data is not None and len(names := [s.name for s in study._subjects[0]]) > 2:
        raise request.several_solutes(study, names)
    inputs, fitted, notes = study.inputs, None, []
    if arguments.against and os.path.isfile(arguments.against):
        other = flags.study_at(Path(arguments.against))
        options["against"] = other if other.data is None else _compared(other, arguments)
        inputs += other.inputs
    try:
        fitted = None if study.data is None else _compared(study, arguments)
    except FitError as error:
        notes = [Note(error.plain, "no-model", typed=error.typed)]
    if fitted or (study.data is None and request.has_model(study)):
        result = study.design(fitted, **options)
    else:
        result = request.experiments_alone(study, asked, study.conditions.target_solubility)
        result = attrs.evolve(result, study=study).noting(*notes)
    is_written = bool(arguments.out or arguments.report)
    return attrs.evolve(as_outcome(result, "design", is_written), inputs=inputs)


def _design_keys(arguments: Arguments, study: "scfframe.Study") -> dict[str, Any]:
    """The flags, as keys of [design]."""
    flags.states(arguments)  # A slip is refused under its flag's name. The units are kept.
    rig = {"T": arguments.rig_T, "P": arguments.rig_P}
    rig = {**study.design_options.get("rig", {}), **{k: v for k, v in rig.items() if v}}
    given = vars(arguments)
    keys = {key: given[key] for key in ("T", "P", "rank_cosolvents", "experiments", "against")}
    keys |= {"cosolvent_fraction": flags.cosolvents(arguments) or None, "rig": rig or None}
    for vessel in ("extractor", "separator"):
        keys[vessel] = given[vessel] and dict(zip("TP", given[vessel], strict=True))
    if not (arguments.source or arguments.T or arguments.P or rig):
        raise InputError(
            "Name a study, a data file or a saved fit. To plan the first experiments, give "
            "the range instead, as in --T 35C 65C --P 100bar 300bar."
        )
    return {key: value for key, value in keys.items() if value is not None}


def _bare_study(arguments: Arguments) -> "scfframe.Study":
    given = flags.data_flags(arguments)
    solvent, name, smiles, Tm = (given.pop(k, None) for k in ("solvent", "solute", "smiles", "Tm"))
    if given:
        raise InputError(f"{flags.flag_of(next(iter(given)))} needs a data file to read.")
    known = {} if Tm is None else {"Tm": Tm}
    solute = scfframe.Component(name or "the solute", smiles, **known)
    is_named = name or smiles or Tm
    study = scfframe.Study(solvent=solvent or "CO2", solute=solute if is_named else None)
    return flags.with_target(study, arguments)


_MOLECULES = "a name, CAS number or SMILES; a CSV file or workbook that lists them; or a study"


@command(
    flag("study", "MOLECULE_OR_FILE", _MOLECULES),
    flags.STATES,
    flags.COSOLVENTS,
    switch("--rank-cosolvents", "rank the usual cosolvents for one solid"),
    flag("--Tm", None, 'the melting point of one molecule, such as "153 °C"'),
    flag("--predictor", "NAME", "one that 'scfframe plugins' lists"),
    switch("--no-published", "do not use a published fit of the solid as evidence"),
    flag("--sheet", None, "the sheet of a workbook, by name or number"),
)
def predict(arguments: Arguments) -> Result:
    """With no --T and --P, one molecule gets curves from 35 to 55 °C and 100 to 300 bar, and a
    list is ranked at 45 °C and 200 bar. The points of a study's [data] file, even one, calibrate
    the prediction and narrow the band.
    """
    from scfframe.study.process_tables import TypedUnits

    source, Tm, (temperatures, P) = arguments.study, arguments.Tm, flags.states(arguments)
    T: Any = [[value] for value in temperatures] if temperatures and P else temperatures
    options = {"predictor": arguments.predictor, "published": not arguments.no_published}
    if mixture := flags.cosolvents(arguments):
        options["cosolvent_fraction"] = mixture
    is_list = _is_file(source) and not _is_study(Path(source))
    if arguments.sheet is not None and not is_list:
        raise InputError("--sheet is for a workbook that lists molecules.")
    if arguments.rank_cosolvents:
        if is_list:
            raise InputError("--rank-cosolvents is for one solid. Screen a list with --with.")
        options["rank_cosolvents"] = True
    result: Result
    if not _is_file(source):
        Tm = None if Tm is None else units.to_si(Tm, units.TEMPERATURE, "--Tm")
        result = scfframe.predict(source, T, P, Tm=Tm, **options)
    elif Tm is not None:
        place = "in a column headed 'Tm (K)'" if is_list else "under [components]"
        raise InputError(f"--Tm is for one named molecule. In {source}, give it {place}.")
    elif is_list:
        result = scfframe.screen(source, T, P, sheet=arguments.sheet, **options)
    else:
        result = scfframe.load_study(source).predict(T, P, **options)
    typed = TypedUnits.of({"T": arguments.T, "P": arguments.P})
    return attrs.evolve(result, units=typed) if T or P else result


def _is_file(source: str) -> bool:
    return os.path.isfile(source) or bool(_FILE_NAME.search(source))


def _is_study(path: Path) -> bool:
    """A study need not end in .toml, but it always states its format."""
    if path.suffix.casefold() == ".toml":
        return True
    content = read_bytes(path, limits.DATA_FILE_BYTES)
    return bool(_STUDY_LINE.search(content.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


@command(
    flag("compound", "NAME_OR_SMILES", "a name, CAS number or SMILES"),
    flag(
        "--estimator",
        "NAME",
        "take what it provides from this estimator, even where a databank has a value; "
        "repeat it to list several, in order of preference",
        action="append",
    ),
    flag("--smiles", None, "the compound's structure, beside its name"),
    flag("--Tm", "TEMPERATURE", "its melting point: 429 or '156 C'"),
)
def estimate(arguments: Arguments) -> Result:
    from scfframe import registry
    from scfframe.properties import identified, identify
    from scfframe.properties.survey import survey
    from scfframe.readers.options import melting_point

    name, smiles = arguments.compound, arguments.smiles
    chain = [registry.get(scfframe.PropertyEstimator, each) for each in arguments.estimator or ()]
    compound = identified(scfframe.Component(name, smiles)) if smiles else identify(name)
    if arguments.Tm is not None:
        compound = compound.with_properties(Tm=melting_point(arguments.Tm))
    return survey(compound, chain)


_MELTED = (
    "a name, CAS number or SMILES, or a study; then any files of melting points under "
    "pressure, bubble points of the melt, or solubilities"
)
_HEAT = 'from DSC, such as "25.5 kJ/mol" or "124 J/g": it narrows the band'


@command(
    flag("sources", "SOLID_OR_FILE", _MELTED, nargs="+"),
    flags.STATES,
    flag("--fusion-enthalpy", "HEAT", _HEAT),
    flags.DATA,
)
def melting(arguments: Arguments) -> Result:
    """With no --P, the line goes up to 300 bar. For each --T, it finds the pressure that melts the
    solid. The flags on columns and units are for the first data file.
    """
    from scfframe.jobs.melting.measured import measured_melt
    from scfframe.properties import identify, resolve

    first, files = arguments.sources[0], [Path(each) for each in arguments.sources[1:]]
    if first.casefold().endswith(".toml"):
        study = scfframe.load_study(first)
    elif _is_file(first):
        study, files = scfframe.Study(), [Path(first), *files]
    else:
        study = scfframe.Study(solute=first if arguments.smiles else identify(first))
    data = files.pop(0) if study.data is None and files else study.data
    options = attrs.evolve(study.data_options, **flags.data_flags(arguments))
    files, (T, P) = [*study.melting_data, *files], flags.states(arguments)
    study = attrs.evolve(study, data=data, data_options=options, melting_data=files)
    if (heat := arguments.fusion_enthalpy) is not None:
        solute = measured_melt(study).solute
        number, unit = units.split(heat, units.MOLAR_ENERGY, "--fusion-enthalpy")
        if unit.casefold() in ("j/g", "kj/kg", "mj/mg"):  # As a calorimeter prints it.
            mass = resolve(solute, {"molar_mass": "An enthalpy for each gram"})["molar_mass"]
            molar = float(1e3 * number * mass)
        else:
            molar = units.to_si(heat, units.MOLAR_ENERGY, "--fusion-enthalpy")
        study = attrs.evolve(study, solute=solute.with_properties(fusion_enthalpy=molar))
    return flags.with_conditions(study, T=T).melting_line(P)


@command(_STUDY)
def vle(arguments: Arguments) -> Result:
    """With no x under [conditions], it lists the whole isotherm at each T."""
    return scfframe.load_study(arguments.study).vle()


_YIELD = "rank by the pressure that precipitates this much, as in 0.95 or 95%% (default 90%%)"


@command(_STUDY, flag("--yield", "SHARE", _YIELD, dest="share"))
def gas(arguments: Arguments) -> Result:
    """List several solvents and temperatures to rank them in one run."""
    study = scfframe.load_study(arguments.study)
    return flags.with_conditions(study, target_yield=arguments.share).gas()


@command(
    flag("file", "FILE", "CSV, TSV, pasted text, .xlsx, .xls, .ods or ThermoML", type=Path),
    flags.DATA,
)
def data(arguments: Arguments) -> Result:
    from scfframe.readers import examine, with_listed_melting_points

    reading = examine(arguments.file, scfframe.DataOptions(**flags.data_flags(arguments)))
    return reading if arguments.liquid else with_listed_melting_points(reading)
