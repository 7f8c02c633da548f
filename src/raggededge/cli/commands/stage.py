import pkgutil
from importlib import import_module
from typing import Annotated

import typer

from raggededge.errors import RaggedEdgeError, unknown

LINK_STAGE = "package"  # does only what every stage does first


def command(
    name: Annotated[str, typer.Argument(help="A stage of dvc.yaml.")],
    model: Annotated[
        str | None, typer.Argument(help="A model of params.yaml, or one of its `targets`.")
    ] = None,
) -> None:
    """Run one pipeline stage. `dvc repro` calls this."""
    from raggededge.pipeline import package_link, stages

    known = [found.name.replace("_", "-") for found in pkgutil.iter_modules(stages.__path__)]
    if name not in (*known, LINK_STAGE):
        raise unknown("stage", name, [*known, LINK_STAGE])
    package_link.refresh()
    if name == LINK_STAGE:
        return
    run = import_module(f"{stages.__name__}.{name.replace('-', '_')}").run
    takes = run.__annotations__
    if "target" in takes:
        further = takes["target"].load().further
        if model and model not in further:
            raise unknown("target", model, further)
        for target in [model] if model else further:
            run(further[target])
    elif ("model" in takes) != (model is not None):
        raise RaggedEdgeError(f"The stage {name} {'takes no' if model else 'needs a'} model name.")
    else:
        run(takes["params"].load(), *([model] if model else []))
