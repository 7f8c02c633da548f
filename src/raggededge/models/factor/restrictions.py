"""Which loadings and VAR coefficients are free, and the normal form of an estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raggededge.arrays import Flags, Floats
from raggededge.core.system import System
from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeError, listing, unknown

GLOBAL = "global"


@dataclass(frozen=True)
class Restrictions:
    """True marks a free entry; the others are zero. Blocks are independent of each other."""

    factor_names: tuple[str, ...]
    blocks: tuple[slice, ...]
    loadings: Flags  # (series, factors)
    transition: Flags  # (factors, factors × lags)
    shock_cov: Flags  # (factors, factors)

    @classmethod
    def of(
        cls,
        entries: Sequence[Entry],
        factors: int | Mapping[str, int],
        lags: int,
        triangular: bool = False,
        zero_loadings: Sequence[tuple[str, str]] = (),
    ) -> "Restrictions":
        memberships = [entry.blocks or (GLOBAL,) for entry in entries]
        named = list(dict.fromkeys(block for blocks in memberships for block in blocks))
        if isinstance(factors, int):
            factors = dict.fromkeys(named, factors)
        names: list[str] = []
        blocks, columns = [], []
        for block, size in factors.items():
            if block not in named and block != GLOBAL:
                raise unknown("factor block", block, named)
            members = [block in joined or block not in named for joined in memberships]
            if size > sum(members):
                where = f" in block {block!r}" if len(factors) > 1 else ""
                raise RaggedEdgeError(
                    f"There are more factors ({size}) than series ({sum(members)}){where}. "
                    "Use fewer factors or more series."
                )
            blocks.append(slice(len(names), len(names) + size))
            stem = "factor" if list(factors) == [GLOBAL] else block
            names += [f"{stem}_{k + 1}" for k in range(size)]
            columns += [members] * size
        loadings = np.array(columns).T.copy()
        series = [entry.series for entry in entries]
        if orphans := [name for name, row in zip(series, loadings, strict=True) if not row.any()]:
            raise RaggedEdgeError(
                f"The series {listing(orphans)} is in none of the blocks {listing(factors)}. "
                "Add it to one in series.csv, or give its block a factor."
            )
        for name, factor in zero_loadings:
            if name not in series:
                raise unknown("series in zero_loadings", name, series)
            if factor not in names:
                raise unknown("factor in zero_loadings", factor, names)
            loadings[series.index(name), names.index(factor)] = False
        # An expectation that borrows its outcome's loadings has none of its own.
        loadings[[e.extra.get("expects", e.series) != e.series for e in entries]] = False
        together = np.zeros((len(names), len(names)), dtype=bool)
        for span in blocks:
            together[span, span] = True
        transition = np.tile(np.tril(together) if triangular else together, lags)
        return cls(tuple(names), tuple(blocks), loadings, transition, together)

    def normalised(self, system: System) -> System:
        """The same model with unit shocks and, where it may rotate, orthogonal loadings."""
        basis = np.diag(np.sqrt(np.diag(system.shock_cov)))
        for span in self.rotating:
            basis[span, span] = np.linalg.cholesky(system.shock_cov[span, span])
        return rebased(system, basis @ self.rotation(system.loadings @ basis))

    @cached_property
    def rotating(self) -> list[slice]:
        """The blocks in which no restriction tells the factors apart."""
        return [
            span
            for span in self.blocks
            if (self.loadings[:, span] == self.loadings[:, [span.start]]).all()
            and self.transition[span, span].all()
        ]

    def rotation(self, loadings: Floats) -> Floats:
        """Makes the loadings orthogonal and falling where it may, and their sums positive."""
        rotation = np.eye(loadings.shape[1])
        for span in self.rotating:
            block = loadings[:, span]
            rotation[span, span] = np.linalg.eigh(block.T @ block)[1][:, ::-1]
        return rotation * np.where((loadings @ rotation).sum(axis=0) < 0, -1.0, 1.0)

    def alignment(self, factors: Floats, reference: Floats) -> Floats:
        """The permitted rotation that takes `factors` closest to `reference`."""
        cross = factors.T @ reference
        rotation = np.diag(np.where(np.diag(cross) < 0, -1.0, 1.0))
        for span in self.rotating:
            left, _, right = np.linalg.svd(cross[span, span])
            rotation[span, span] = left @ right
        return rotation


def with_fixed_signs(system: System) -> System:
    """Each factor takes the sign that makes its loadings sum to a positive number."""
    signs = np.where(system.loadings.sum(axis=0) < 0, -1.0, 1.0)
    return system if signs.min() > 0 else rebased(system, np.diag(signs))


def rebased(system: System, basis: Floats) -> System:
    """The same model in the factors g, where f = basis g."""
    inverse, factors = np.linalg.inv(basis), len(basis)
    by_lag = (inverse @ system.transition).reshape(factors, -1, factors) @ basis
    return system._replace(
        loadings=system.loadings @ basis,
        transition=by_lag.reshape(factors, -1),
        shock_cov=inverse @ system.shock_cov @ inverse.T,
    )
