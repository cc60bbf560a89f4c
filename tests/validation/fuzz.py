"""Fuzzes a parser with atheris. Anything but a result or a ScfframeError is a fault.

Run `python tests/validation/fuzz.py {data,study,equation} FOLDER SECONDS [SEED_FILE ...]`. FOLDER
keeps the corpus, and the smallest input of each distinct fault, shrunk, with its traceback.
"""

import re
import shutil
import sys
import traceback
import warnings
from pathlib import Path

import atheris

ROOT = Path(__file__).parents[2]

with atheris.instrument_imports(include=["scfframe"], enable_loader_override=False):
    from scfframe.api import load_study
    from scfframe.errors import ScfframeError
    from scfframe.readers import DataOptions, examine
    from scfframe.study.equations import read_equations
    from scfframe.thermo.correlation import TracedCorrelation

OPTIONS = [
    DataOptions(),
    DataOptions(),
    DataOptions(solute="naphthalene", solvent="ethanol"),
    DataOptions(kind="vle"),
    DataOptions(solubility_column="3", pressure_unit="bar", decimal="comma"),
    DataOptions(cosolvent="ethanol", cosolvent_fraction=0.03, solubility_unit="1e-5 mol/mol"),
]


def read_table(path):
    # The first byte chooses the options, so that an input alone reproduces its fault.
    content = path.read_bytes()
    examine(path, OPTIONS[content[0] % len(OPTIONS) if content else 0]).to_columns()


def read_equation(path):
    formula = path.read_text(encoding="utf-8", errors="replace")
    TracedCorrelation(*read_equations({"typed": {"ln_y": formula}}, "[equations"))


TARGETS = {
    "data": (read_table, "*.csv", "readers"),
    "study": (load_study, "*.toml", "study"),
    "equation": (read_equation, "*.formula", "study"),
}
"""The parser, the files that seed it, and the source that its words are taken from."""


def fault_of(parse, path, content):
    """The place and traceback of a fault, or None."""
    path.write_bytes(content)
    try:
        parse(path)
    except ScfframeError:
        return None
    except Exception as error:  # noqa: BLE001
        own = [f for f in traceback.extract_tb(error.__traceback__) if "scfframe" in f.filename]
        place = f"{type(error).__name__}-{Path(own[-1].filename).stem}-{own[-1].lineno}"
        return place, traceback.format_exc()
    return None


def shrunk(parse, path, content, place):
    for size in (256, 64, 16, 4, 1):
        start = 0
        while start < len(content):
            shorter = content[:start] + content[start + size :]
            if (fault_of(parse, path, shorter) or [""])[0] == place:
                content = shorter
            else:
                start += size
    return content


def dictionary(files):
    """The short words in the parser's source, and numbers that strain it."""
    text = " ".join(file.read_text(encoding="utf-8") for file in files)
    words = set(re.findall(r'"([^"\s{}]{1,24})"', text))
    words |= {
        "1e999",
        "1e-999",
        "nan",
        "inf",
        "-0",
        "9" * 30,
        "×10⁻⁵",
        "²",
        "±",
        "[]",
        "{}",
        "true",
    }
    return "".join('"' + "".join(f"\\x{b:02x}" for b in w.encode()) + '"\n' for w in sorted(words))


def main(target, folder, seconds, *seeds):
    folder = Path(folder)
    corpus, path = folder / "corpus", folder / "input"
    corpus.mkdir(parents=True, exist_ok=True)
    parse, pattern, source = TARGETS[target]
    examples = [*(ROOT / "scfframe/examples").rglob(pattern), *(ROOT / "tests").rglob(pattern)]
    for number, seed in enumerate([*examples, *seeds]):
        shutil.copy(seed, corpus / f"seed-{number}")
    (folder / "words").write_text(dictionary((ROOT / "scfframe" / source).rglob("*.py")))
    warnings.simplefilter("error", RuntimeWarning)
    seen = set()

    def run(content):
        if (fault := fault_of(parse, path, content)) and fault[0] not in seen:
            seen.add(fault[0])
            (folder / f"{fault[0]}.log").write_text(fault[1], encoding="utf-8")
            (folder / f"{fault[0]}.input").write_bytes(shrunk(parse, path, content, fault[0]))

    limits = [f"-max_total_time={seconds}", "-max_len=3000", "-timeout=120"]
    files = [f"-dict={folder / 'words'}", f"-artifact_prefix={folder}/", str(corpus)]
    atheris.Setup([sys.argv[0], *limits, *files], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
