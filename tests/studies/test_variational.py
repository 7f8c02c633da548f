import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from raggededge.studies import Run
from raggededge.studies.variational import comparison
from raggededge.studies.variational.posteriors import LEVELS, Elements


def test_the_intervals_and_means_are_those_of_the_variational_draws(tmp_path):
    model = comparison.MODELS["large"]._replace(series=6)
    problem, rng = comparison._problem(model, Run(True, tmp_path)), np.random.default_rng(0)
    found = comparison._approximate(problem)
    elements = Elements(found, problem.free)
    means, (low, high) = elements.variational(4000, rng)
    draws = np.array(
        [elements.sample(found.law.draw(rng), found.path.draw(rng), rng)[0] for _ in range(4000)]
    )
    assert len(elements.blocks["loadings"]) == (6 * 2 - 2) * 3
    assert sorted(np.concatenate(list(elements.blocks.values()))) == list(range(len(means)))
    assert (np.abs(draws.mean(axis=0) - means) < 5 * draws.std(axis=0) / np.sqrt(4000)).all()
    inside = ((low[:, None] < draws) & (draws < high[:, None])).mean(axis=1)
    for cells in elements.blocks.values():
        assert_allclose(inside[:, cells].mean(axis=1), LEVELS, atol=0.015)


def test_the_small_models_tables_stand_beside_the_papers(tmp_path):
    comparison.compare("small", Run(True, tmp_path))
    tables = [pd.read_csv(tmp_path / f"table-{number}.csv") for number in (1, 2, 3, 4)]
    assert [table["published"].count() for table in tables] == [15, 18, 42, 54]
    fitted = tables[2].query("block == 'in sample' and statistic == 'mean'")
    assert_allclose(fitted["value"], fitted["published"], atol=1.5)
