"""Estimate one factor model again on simulated panels, and rank its series."""

from raggededge.models import storage
from raggededge.models.storage import Stored
from raggededge.pipeline import bootstrapping, paths
from raggededge.pipeline.params import Params


def run(params: Params) -> None:
    stored = Stored({"kind": bootstrapping.KIND}, {})  # DVC expects the file in any case.
    if chosen := bootstrapping.subject(params):
        stored = bootstrapping.computed(params, chosen)
    storage.write(paths.BOOTSTRAP, "fit", stored)
