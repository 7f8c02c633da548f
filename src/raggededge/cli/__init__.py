"""The command line. Each module of `commands` holds one command, named after it."""

import atexit
import gc
import pkgutil
import sys
import warnings
from importlib import import_module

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
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    standard = warnings.formatwarning
    warnings.formatwarning = lambda message, category, *where, **more: (
        f"Warning: {message}\n"
        if issubclass(category, RaggedEdgeWarning)
        else standard(message, category, *where, **more)
    )
    try:
        app()
    except (RaggedEdgeError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
