"""Chooses a command, runs it, and prints and writes what it has to say."""

import argparse
import errno
import gc
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import NoReturn

from scfframe.base import hooks
from scfframe.cli import catalogue
from scfframe.errors import InputError, OutputError, ScfframeError, did_you_mean
from scfframe.report.render.text import SPELL_OUT, printable
from scfframe.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    # The matrices are tiny, so more threads only compete with worker processes.
    if not any(name in os.environ for name in _THREAD_COUNTS):
        os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    # Importing and tracing make many lasting objects, which the collector need not keep visiting.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    try:
        with _plugin_files(sys.argv[1:] if argv is None else argv) as words:
            return _dispatch(words)
    except ScfframeError as error:
        print(f"scfframe: error: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        remedy = "Use fewer points, or write them to a folder with --out and without --json."
        print(f"scfframe: error: There is not enough memory. {remedy}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("scfframe: interrupted.", file=sys.stderr)
        return INTERRUPTED


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.?')}. See '{self.prog} --help'.")


@contextmanager
def _plugin_files(words: Sequence[str]) -> Iterator[list[str]]:
    """Loads each --plugin, wherever it stands, since one may bring the command. Yields the rest."""
    parser = _Parser(prog="scfframe", add_help=False, allow_abbrev=False)
    parser.add_argument("--plugin", action="append", default=[])
    flags, rest = parser.parse_known_args(words)
    before = os.environ.get(hooks.FILES, "")
    files = [os.path.abspath(os.path.expanduser(file)) for file in flags.plugin]
    if not files and not before:
        yield list(words)
        return
    from scfframe import registry

    os.environ[hooks.FILES] = os.pathsep.join(filter(None, [before, *files]))
    try:
        with _stdout_set_aside():
            registry.register_files()
        yield rest
    finally:
        os.environ[hooks.FILES] = before


def _dispatch(words: list[str]) -> int:
    name, *rest = words or ["--help"]
    if name in ("-h", "--help", "--version"):
        with _stdout_set_aside():
            text = f"scfframe {__version__}" if name == "--version" else _overview()
        return _shown(0, lambda: print(text))
    if name.startswith("-"):
        raise InputError(f"Give a command before '{name}'. See 'scfframe --help'.")
    with _stdout_set_aside():
        command = catalogue.find(name)
        purpose = command.summary and f"{command.summary[0].upper()}{command.summary[1:]}."
        parser = _Parser(f"scfframe {command.name}", description=purpose, allow_abbrev=False)
        if command.reports:
            from scfframe.cli import delivery

            delivery.OUTPUT(parser)
        command.configure(parser)
    if {"-h", "--help"} & set(rest):
        return _shown(0, lambda: print(parser.format_help(), end=""))
    arguments = _parse(parser, rest)
    if not command.reports:
        return int(command.run(arguments) or 0)
    with _stdout_set_aside():
        exit_code, show = delivery.prepare(command.run, arguments, ["scfframe", *words])
    return _shown(exit_code, show)


def _overview() -> str:
    listing = "\n".join(f"  {name:<12}{purpose}" for name, purpose in catalogue.summaries().items())
    return (
        "usage: scfframe COMMAND [options]\n\n"
        "Fit, compare and predict the solubility of solids in supercritical fluids.\n\n"
        f"commands:\n{listing}\n\n"
        "options:\n"
        "  -h, --help  show this help; after a command, show that command's\n"
        "  --version   show the version\n"
        "  --plugin FILE.py\n              first load the models and commands of a Python file\n\n"
        "To see what it does, start with 'scfframe example'."
    )


def _parse(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    arguments, unknown = parser.parse_known_args(words)
    if unknown and unknown[0].startswith("-"):
        option = unknown[0].partition("=")[0]
        known = [word.strip("[]") for word in parser.format_usage().split()]
        hint = did_you_mean(option, [word for word in known if word.startswith("--")])
        raise InputError(f"'{parser.prog}' has no option '{option}'. {hint}")
    if unknown:
        parser.error(f"'{unknown[0]}' is one argument too many. Quote text that has spaces")
    return arguments


@contextmanager
def _stdout_set_aside() -> Iterator[None]:
    """Sends what plugins, compiled libraries and workers print to standard error."""
    real_stdout = sys.stdout
    real_stdout.flush()
    saved = os.dup(1)
    try:
        os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield
    finally:
        real_stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def _shown(exit_code: int, show: Callable[[], None]) -> int:
    try:
        show()
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again as it exits, and would complain of the same fault.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        # Windows reports a pipe whose reader has gone as an invalid argument.
        closed = errno.EINVAL if sys.platform == "win32" else errno.EPIPE
        if not isinstance(error, BrokenPipeError) and error.errno != closed:
            raise OutputError(f"Cannot print the result: {error.strerror}.") from error
    return exit_code
