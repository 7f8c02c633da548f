"""The command line. Each module of `commands` holds one command, named after it."""

import atexit
import gc
import pkgutil
import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any

import typer

from raggededge.cli import commands
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning

app = typer.Typer(
    help="GDP nowcasts from dynamic factor models.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _found in pkgutil.iter_modules(commands.__path__):
    _command = import_module(f"{commands.__name__}.{_found.name}").command
    app.command(_found.name.replace("_", "-"))(_command)


def main() -> None:
    """Run a command. Bad input ends in a message and exit code 1, never a traceback."""
    # Imports make many objects that live to the end; scanning them is a fifth of a short command.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    warnings.showwarning = _each_once(warnings.showwarning)
    try:
        app()
    except (RaggedEdgeError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)


def _each_once(standard: Callable[..., None]) -> Callable[..., None]:
    """Several members of a pool often have the same thing to say."""
    said = set()

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if not issubclass(category, RaggedEdgeWarning):
            standard(message, category, *where)
        elif str(message) not in said:
            said.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    return show
