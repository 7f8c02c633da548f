"""The part of the uncertainty that rests on the estimates alone, and is held with them."""

from typing import NamedTuple

from raggededge.analysis.diagnostics import factor_fits
from raggededge.analysis.uncertainty.ranking import rank_series
from raggededge.errors import RaggedEdgeError
from raggededge.models import storage
from raggededge.models.factor.fit import Fit
from raggededge.models.protocol import Fitted
from raggededge.models.storage import Stored
from raggededge.pipeline import paths, results
from raggededge.pipeline.params import Params

KIND = "bootstrap"


class Subject(NamedTuple):
    name: str
    member: Fitted
    fit: Fit  # the member's factor model


def subject(params: Params) -> Subject | None:
    """The model that `uncertainty.model` names, or the pool's first that can be bootstrapped."""
    named = params.uncertainty.model
    members = results.fits(params, [named] if named else params.pool.members)[0]
    for name, fit in factor_fits(members).items():
        if named or (fit.method not in ("vb", "gibbs") and not fit.problem.expectations):
            return Subject(name, members[name], fit)
    if named and members:
        raise RaggedEdgeError(
            f"params.yaml, uncertainty.model: {named!r} has no factor model. "
            "Name one that has, or write null."
        )
    return None


def computed(params: Params, chosen: Subject) -> Stored:
    """The replications as arrays, and the ranking of the series in the header."""
    from raggededge.analysis.uncertainty.bootstrap import replicate  # slow to import

    arrays = replicate(chosen.fit, params.uncertainty.replications, params.uncertainty.seed)
    ranking = rank_series(chosen.fit).to_dict("list")
    return Stored({"kind": KIND, "source": _source(params, chosen), "ranking": ranking}, arrays)


def current(params: Params, chosen: Subject) -> Stored:
    """What the bootstrap stage wrote for this fit. An older project's dvc.yaml lacks that stage."""
    if paths.BOOTSTRAP.is_file():
        with storage.reading(paths.BOOTSTRAP, "fit") as stored:
            if stored.header.get("source") == _source(params, chosen):
                return stored
    return computed(params, chosen)


def _source(params: Params, chosen: Subject) -> str:
    settings = params.uncertainty.model_dump_json().encode()
    return results.digest([paths.fit(chosen.name).read_bytes(), settings])
