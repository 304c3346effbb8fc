"""The `outprobe` command. Each command imports what is heavy only when it runs, so that --help is quick."""

import functools
import gc
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from adapters.errors import BadInput, OutprobeError
from adapters.text import printable
from crawler.cli.annotate import annotate
from crawler.cli.check_source import check_source
from crawler.cli.crawl import crawl, daemon
from crawler.cli.database import forget, import_, seed
from crawler.cli.demo import demo
from crawler.cli.export import export
from crawler.cli.flags import Command, with_setting_flags
from crawler.cli.help import GroupedCommand
from crawler.cli.map import map_
from crawler.cli.output import LONGEST_MESSAGE, start_logging
from crawler.cli.plan import plan
from crawler.cli.replay import replay
from crawler.cli.report import report
from crawler.cli.review import review
from crawler.cli.sample import sample
from crawler.cli.status import status
from crawler.cli.summary import summary
from crawler.paths import home_expanded

_EXIT_FAILED = 1
_EXIT_BAD_INPUT = 2
_EXIT_INTERRUPTED = 130

_COMMANDS: list[Command] = [
    demo,
    crawl,
    daemon,
    check_source,
    status,
    summary,
    map_,
    report,
    export,
    review,
    annotate,
    seed,
    import_,
    forget,
    plan,
    sample,
    replay,
]

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"outprobe {version('outprobe')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Map the most of a network that a fixed budget allows. Start with `outprobe demo`."""
    start_logging()


def _fail(message: object, exit_status: int) -> typer.Exit:
    for line in f"Error: {message}".split("\n", 1):
        print(printable(line, LONGEST_MESSAGE), file=sys.stderr)
    return typer.Exit(exit_status)


def _at_home(value: object) -> object:
    """Expands a path's tilde, which a shell leaves alone in `--config=~/file`."""
    return home_expanded(value) if isinstance(value, Path) else value


def _with_short_errors(command: Command) -> Command:
    """The command, ending in a message and an exit status where it would end in a traceback."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**{name: _at_home(value) for name, value in arguments.items()})
            sys.stdout.flush()
        except BadInput as error:
            raise _fail(error, _EXIT_BAD_INPUT) from None
        except BrokenPipeError:  # as after `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (OutprobeError, OSError) as error:
            raise _fail(error, _EXIT_FAILED) from None
        except KeyboardInterrupt:
            raise typer.Exit(_EXIT_INTERRUPTED) from None

    return run


def _register(command: Command) -> None:
    name = command.__name__.rstrip("_").replace("_", "-")
    command_class = GroupedCommand if command in (crawl, daemon, check_source) else None
    # Left to itself, Typer cuts this line short in the list of commands.
    first_line = (command.__doc__ or "").partition("\n")[0]
    register = app.command(name, cls=command_class, short_help=first_line)
    register(_with_short_errors(with_setting_flags(command)))


for _command in _COMMANDS:
    _register(_command)


def main() -> None:
    # Our matrices are small, so more threads only spin on the cores that the crawl needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A page of JSON makes thousands of short-lived objects and no cycles, so collect less often.
    gc.set_threshold(50_000, 20, 20)
    app(prog_name="outprobe")
