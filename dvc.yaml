vars:
  - targets: {}  # unless params.yaml has some

stages:
  ingest:
    cmd: raggededge stage ingest
    params: [data.folder]
    deps:
      - ${data.folder}
      - src/raggededge
    outs:
      - data/derived/ingested
      # DVC deletes other outputs before it runs a stage. Past vintages must outlive that.
      - data/archive: {persist: true}

  validate:
    cmd: raggededge stage validate
    params: [data.folder, data.target]
    deps:
      - ${data.folder}/series.csv
      - data/derived/ingested
      - src/raggededge
    outs:
      - data/derived/dataset
      - reports/data-warnings.csv: {cache: false}

  vintage:
    cmd: raggededge stage vintage
    params: [data]
    deps:
      - data/derived/dataset
      - src/raggededge
    outs:
      - data/derived/panel.npz
      - data/derived/estimation
      # DVC fails on a params key that is absent, so stages learn of data.units from this file.
      - data/derived/targets/units.txt
      - data/derived/held: {persist: true}

  estimate:
    foreach: ${models}
    do:
      cmd: raggededge stage estimate ${key}
      params:
        - data.target
        - models.${key}
      deps:
        - data/derived/estimation/panel.npz
        - my_models.py
        - src/raggededge
      outs:
        - data/derived/fits/${key}.npz
      metrics:
        - reports/metrics/fit-${key}.json: {cache: false}
      plots:
        - reports/plots/convergence-${key}.csv: {cache: false, x: iteration, y: objective}

  backtest:
    foreach: ${models}
    do:
      cmd: raggededge stage backtest ${key}
      params:
        - data.target
        - data.start
        - backtest
        - models.${key}
      deps:
        - data/derived/estimation/dataset
        - data/derived/targets/units.txt
        - my_models.py
        - src/raggededge
      outs:
        - data/derived/backtests/${key}.csv

  benchmarks:
    cmd: raggededge stage benchmarks
    params: [data.target, data.start, backtest, evaluate.benchmarks]
    deps:
      - data/derived/estimation/dataset
      - data/derived/targets/units.txt
      - my_models.py
      - src/raggededge
    outs:
      - data/derived/benchmarks.csv

  nowcast:
    cmd: raggededge stage nowcast
    params: [data.target, models, pool]
    deps:
      - data/derived/panel.npz
      - data/derived/fits
      - data/derived/backtests
      - data/derived/targets/units.txt
      - my_models.py
      - src/raggededge
    outs:
      - reports/nowcast.csv: {cache: false}
      - reports/pool-weights.csv: {cache: false}
    metrics:
      - reports/metrics/nowcast.json: {cache: false}

  evaluate:
    cmd: raggededge stage evaluate
    params: [models, pool, backtest, evaluate]
    deps:
      - data/derived/backtests
      - data/derived/benchmarks.csv
      - outside
      - src/raggededge
    outs:
      - data/derived/forecasts.csv
      - reports/scores.csv: {cache: false}
      - reports/confidence-set.csv: {cache: false}
      - reports/plots/cumulative-errors.csv: {cache: false}
    metrics:
      - reports/metrics/accuracy.json: {cache: false}
    plots:
      - reports/plots/track-record.csv: {cache: false, x: origin, y: mean}

  news:
    cmd: raggededge stage news
    meta: {draft: true}  # Only `raggededge publish` adds a run to the record in data/history.
    params: [data.target, data.start, data.as_of, models, pool]
    deps:
      - accepted.csv
      - judgement.yaml
      - data/derived/dataset
      - data/derived/panel.npz
      - data/derived/fits
      - reports/nowcast.csv
      - reports/pool-weights.csv
      - my_models.py
      - src/raggededge
    outs:
      - reports/news: {cache: false}
      - data/history: {persist: true}

  index:
    cmd: raggededge stage index
    params: [index, data.as_of]
    deps:
      - data/derived/dataset
      - src/raggededge
    outs:
      - data/derived/index.csv
      - data/derived/index-vintages.csv

  bootstrap:
    cmd: raggededge stage bootstrap
    params: [uncertainty, pool.members]
    deps:
      - data/derived/fits
      - src/raggededge
    outs:
      - data/derived/bootstrap.npz

  uncertainty:
    cmd: raggededge stage uncertainty
    params: [uncertainty, data.target, pool.members]
    deps:
      - data/derived/panel.npz
      - data/derived/fits
      - data/derived/bootstrap.npz
      - src/raggededge
    outs:
      - reports/uncertainty: {cache: false}

  # Each further target has three stages, which do for it what those above do for the main one.
  target-fit:
    foreach: ${targets}
    do:
      cmd: raggededge stage target-fit ${key}
      params:
        - targets.${key}
        - data.start
        - backtest
        - evaluate.benchmarks
      deps:
        - data/derived/estimation
        - my_models.py
        - src/raggededge
      outs:
        - data/derived/targets/${key}/fits
        - data/derived/targets/${key}/backtests
        - data/derived/targets/${key}/benchmarks.csv

  target-evaluate:
    foreach: ${targets}
    do:
      cmd: raggededge stage target-evaluate ${key}
      params:
        - targets.${key}
        - backtest
        - evaluate.samples
      deps:
        - data/derived/targets/${key}/backtests
        - data/derived/targets/${key}/benchmarks.csv
        - outside
        - src/raggededge
      outs:
        - data/derived/targets/${key}/forecasts.csv
        - reports/targets/${key}/scores.csv: {cache: false}
        - reports/targets/${key}/confidence-set.csv: {cache: false}
        - reports/targets/${key}/plots: {cache: false}
      metrics:
        - reports/targets/${key}/metrics/accuracy.json: {cache: false}

  target-report:
    foreach: ${targets}
    do:
      cmd: raggededge stage target-report ${key}
      params:
        - targets.${key}
        - data
      deps:
        - accepted.csv
        - judgement.yaml
        - outside
        - data/derived/dataset
        - data/derived/panel.npz
        - data/derived/targets/${key}/fits
        - data/derived/targets/${key}/backtests
        - data/derived/targets/${key}/forecasts.csv
        - reports/targets/${key}/scores.csv
        - reports/targets/${key}/confidence-set.csv
        - reports/targets/${key}/plots
        - reports/data-warnings.csv
        - reports/news/withdrawn.csv
        - my_models.py
        - src/raggededge
      outs:
        - data/derived/targets/${key}/overview.csv
        - reports/targets/${key}/nowcast.csv: {cache: false}
        - reports/targets/${key}/pool-weights.csv: {cache: false}
        - reports/targets/${key}/news: {cache: false}
        - reports/targets/${key}/report.html: {persist: true}
        - reports/targets/${key}/brief.html: {persist: true}
        - reports/targets/${key}/tables.xlsx: {persist: true}
        - reports/targets/${key}/summary.md: {persist: true, cache: false}
      metrics:
        - reports/targets/${key}/metrics/nowcast.json: {cache: false}

  report:
    cmd: raggededge stage report
    params:
      - params.yaml:  # all of it
    deps:
      - ${data.folder}
      - judgement.yaml
      - outside
      - data/derived/targets
      - data/derived/dataset
      - data/derived/panel.npz
      - data/derived/fits
      - data/derived/forecasts.csv
      - data/derived/index.csv
      - data/derived/index-vintages.csv
      - reports/nowcast.csv
      - reports/pool-weights.csv
      - reports/scores.csv
      - reports/confidence-set.csv
      - reports/plots/cumulative-errors.csv
      - reports/data-warnings.csv
      - reports/news
      - reports/uncertainty
      - my_models.py
      - src/raggededge
    outs:
      # They persist, so that a run that fails leaves the last good report in place.
      - reports/report.html: {persist: true}
      - reports/brief.html: {persist: true}
      - reports/tables.xlsx: {persist: true}
      - reports/summary.md: {persist: true, cache: false}
