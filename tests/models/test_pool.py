"""The pool as a model over any members."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from simulated import simulated_panel, vintages

import raggededge as rg
from raggededge.errors import RaggedEdgeWarning
from raggededge.models.factor.volatility import variance_ratio

FIXTURES = Path(__file__).parents[1] / "fixtures"
PERIOD = "1979Q4"
KINDS = ["factor", "bridge", "midas", "mean", "ar", "random-walk"]


def follows_x0(frame, target, quarter):
    """Not linear in the data."""
    return np.tanh(frame["x0"].dropna().tail(3).mean()) + frame[target].mean(), 0.8


@pytest.mark.filterwarnings("ignore:Suspect value")
@pytest.mark.parametrize(
    ("member", "collapse"),
    [*((m, 0) for m in (*KINDS, "bvar", follows_x0, rg.DFM(2, adaptive_bands=True))), ("bvar", 20)],
)
def test_a_pool_of_one_is_its_member_and_survives_storage(member, collapse, tmp_path):
    old, new = vintages()
    new.matrix[:4, -1] -= collapse
    fit = rg.Pool({"only": member}).fit(old)
    alone = fit.fits["only"].nowcast("gdp", panel=new)
    assert_allclose(fit.nowcast("gdp", panel=new)[list(alone)], alone, rtol=0, atol=1e-12)
    fit.save(tmp_path / "pool.npz")
    loaded = rg.load_fit(tmp_path / "pool.npz")
    for panel in (None, new):
        pd.testing.assert_frame_equal(*(it.nowcast("gdp", panel=panel) for it in (fit, loaded)))
    news = loaded.news(old, new, "gdp", PERIOD)
    assert news.new == pytest.approx(alone.loc[PERIOD, "mean"], abs=1e-10)
    assert news.impacts["impact"].sum() == pytest.approx(news.new - news.old, abs=1e-10)
    assert fit.contributions("gdp", PERIOD).sum() == pytest.approx(news.old, abs=1e-10)


def test_the_pool_mixes_whole_densities():
    members = {"low": lambda *_: (-1.0, 0.5), "high": lambda *_: (2.0, 1.0)}
    fit = rg.Pool(members, {"low": 1, "high": 3}).fit(simulated_panel())
    row = fit.nowcast("gdp").iloc[0]

    def cdf(x):
        return 0.25 * stats.norm.cdf(x, -1, 0.5) + 0.75 * stats.norm.cdf(x, 2, 1)

    assert_allclose(cdf(row[["q05", "q16", "q50", "q84", "q95"]]), [0.05, 0.16, 0.5, 0.84, 0.95])
    assert row["p_negative"] == pytest.approx(cdf(0))
    assert stats.kstest(fit.simulate("gdp", draws=4000).iloc[:, 0], cdf).pvalue > 0.01


def test_news_of_mixed_members_adds_up_and_expects_what_the_pool_forecast():
    old, new = vintages()
    pool = rg.Pool([rg.DFM(1), "bridge", follows_x0])
    fit, refit = pool.fit(old), pool.fit(new)
    assert list(fit.weights) == ["factor", "bridge", "follows_x0"]
    news = fit.news(old, new, "gdp", PERIOD, refit=refit)
    ends = [it.nowcast("gdp", PERIOD)["mean"].iloc[0] for it in (fit, refit)]
    assert_allclose([news.old, news.new], ends, rtol=0, atol=1e-10)
    assert news.impacts["impact"].sum() == pytest.approx(ends[1] - ends[0], abs=1e-10)
    assert list(news.impacts.query("kind == 'revision'")["series"]) == ["x0"]
    outturn = news.impacts.query("series == 'gdp'").iloc[0]
    assert outturn["expected"] == pytest.approx(fit.nowcast("gdp", "1979Q3")["mean"].iloc[0])


def test_a_corrected_typing_error_is_one_cause():
    right = simulated_panel()
    typed = replace(right, matrix=right.matrix.copy())
    typed.matrix[0, -1] += 200
    impacts = rg.DFM(1, robust=True).fit(right).news(typed, right, "gdp").impacts
    assert impacts[["kind", "series"]].to_numpy().tolist() == [["revision", "x0"]]
    assert abs(impacts["impact"].iloc[0]) < 1


def test_a_failed_member_is_named_and_the_others_share_its_weight(sample):
    panel = sample.panel("1987-04-30", "small", "1985-01")
    members = {"long": rg.DFM(4, lags=3), "short": rg.DFM(1), "ar": "ar1"}
    with pytest.warns(RaggedEdgeWarning, match="'long' failed.*too short"):
        fit = rg.Pool(members).fit(panel)
    assert fit.weights == {"short": 0.5, "ar": 0.5} and list(fit.failures) == ["long"]
    with pytest.raises(rg.RaggedEdgeError, match=r"Every member of the pool failed.*too short"):
        rg.Pool([members["long"]]).fit(panel)


def test_a_member_that_reads_only_one_panel_is_a_cause_of_its_own():
    old, new = vintages()

    def fragile(frame, target, quarter):
        return 1 / (len(frame) - new.matrix.shape[1]), 1.0

    fit = rg.Pool([rg.DFM(1), fragile]).fit(old)
    with pytest.warns(RaggedEdgeWarning, match="'fragile' failed"):
        news = fit.news(old, new, "gdp", PERIOD)
    assert news.new == pytest.approx(fit.fits["factor"].nowcast("gdp", panel=new)["mean"].iloc[0])
    assert news.impacts["impact"].sum() == pytest.approx(news.new - news.old)
    assert news.impacts.iloc[-1][["kind", "name"]].tolist() == ["failed member", "fragile"]


def test_a_duplicate_is_left_out_aloud():
    clean = simulated_panel()
    copy = replace(clean.entries[0], series="copy")
    twice = replace(clean, entries=(*clean.entries, copy))
    twice = replace(twice, matrix=np.vstack([clean.matrix, 3 - 2 * clean.matrix[0]]))
    pool = rg.Pool([rg.DFM(1), "bridge"])
    with pytest.warns(RaggedEdgeWarning, match="'copy' is a duplicate of 'x0', and is left out"):
        tables = pool.fit(twice).nowcast("gdp"), rg.DFM(1).fit(twice).nowcast("gdp")
    assert_allclose(tables[0], pool.fit(clean).nowcast("gdp"))
    assert_allclose(tables[1], rg.DFM(1).fit(clean).nowcast("gdp"))


@pytest.mark.parametrize("model", [rg.Pool([rg.DFM(1), "bridge"]), rg.DFM(1)], ids=["pool", "dfm"])
def test_a_panel_that_differs_from_the_fitted_one_is_never_read_in_silence(model):
    panel = simulated_panel()
    fit, first, others = model.fit(panel), panel.entries[0], panel.entries[1:]
    with pytest.warns(RaggedEdgeWarning, match="lacks the fitted series x0"):
        fit.nowcast("gdp", panel=panel.select(panel.series[1:]))
    for change, message in (({"series": "X0"}, "but has X0"), ({"frequency": "Q"}, "as Q, level")):
        with pytest.raises(rg.RaggedEdgeError, match=message):
            fit.nowcast("gdp", panel=replace(panel, entries=(replace(first, **change), *others)))


def test_adaptive_bands_are_read_off_the_panel_asked_about(sample):
    april, may = (sample.panel(day, "small", "1985-01") for day in ("2020-04-30", "2020-05-31"))
    model = rg.DFM(2, robust=True, drift=True, adaptive_bands=True)
    fit = model.fit(april, tol=1e-6, min_variance=0.1)
    plain = replace(fit, problem=replace(fit.problem, model=replace(model, adaptive_bands=False)))
    for panel in (april, may):
        stds = [it.nowcast("gdp", "2020Q2", panel=panel)["std"].iloc[0] for it in (fit, plain)]
        ratio = variance_ratio(fit.problem, fit.estimate.system, panel, panel.row("gdp"))
        assert (stds[0] / stds[1]) ** 2 == pytest.approx(ratio)
        assert ratio == pytest.approx(0.90 if panel is april else 2.04, abs=0.03)


def test_a_stored_function_that_is_gone_or_changed_still_gives_its_nowcast(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    old, new = vintages()
    fit = rg.Pool({"gone": lambda *_: (1.0, 2.0)}).fit(old)
    fit.save("pool.npz")
    loaded = rg.load_fit("pool.npz")
    pd.testing.assert_frame_equal(loaded.nowcast("gdp"), fit.nowcast("gdp"))
    with pytest.raises(rg.RaggedEdgeError, match="<lambda>"):
        loaded.nowcast("gdp", panel=new)


def test_a_class_with_a_fit_method_keeps_its_estimates():
    class Level:
        def fit(self, panel, target):
            level = panel.frame["x0"].dropna().iloc[-1]
            return lambda frame, target, quarter: (level, 1.0)

    old, new = vintages()
    means = rg.Pool([Level]).fit(old).nowcast("gdp", panel=new)["mean"]
    assert_allclose(means, old.matrix[0, -1])


def test_a_pool_of_format_2_still_opens():
    fit = rg.load_fit(FIXTURES / "pool-v2.npz")
    assert list(fit.weights) == ["factor", "bridge", "ar1"]
    expected = pd.read_csv(FIXTURES / "pool-v2.csv", index_col="period")
    assert_allclose(fit.nowcast("gdp")[list(expected)], expected, rtol=1e-7)
    assert fit.panel.levels["gdp"].values[-1] > 1000


def test_released_import_paths_are_forwarded():
    from raggededge.models.estimators.bayes.choice import compare_by_elbo
    from raggededge.models.factor import elbo_choice, factor_count
    from raggededge.models.factor_count import criteria

    assert (compare_by_elbo, criteria) == (elbo_choice.compare_by_elbo, factor_count.criteria)
