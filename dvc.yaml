stages:
  ingest:
    cmd: raggededge stage ingest
    params: [data.folder, data.target]
    deps:
      - ${data.folder}
      - src/raggededge/sources
      - src/raggededge/pipeline/stages/ingest.py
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
      - src/raggededge/data
      - src/raggededge/pipeline/stages/validate.py
    outs:
      - data/derived/dataset
      - reports/data-warnings.csv: {cache: false}

  vintage:
    cmd: raggededge stage vintage
    params: [data.target, data.start, data.as_of]
    deps:
      - data/derived/dataset
      - src/raggededge/data
      - src/raggededge/pipeline/stages/vintage.py
    outs:
      - data/derived/panel.npz

  estimate:
    foreach: ${models}
    do:
      cmd: raggededge stage estimate ${key}
      params:
        - data.target
        - models.${key}
      deps:
        - data/derived/panel.npz
        - src/raggededge/core
        - src/raggededge/models
        - src/raggededge/pipeline/stages/estimate.py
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
        - data/derived/dataset
        - src/raggededge/core
        - src/raggededge/data
        - src/raggededge/models
        - src/raggededge/analysis/backtest.py
        - src/raggededge/pipeline/stages/backtest.py
      outs:
        - data/derived/backtests/${key}.csv

  benchmarks:
    cmd: raggededge stage benchmarks
    params: [data.target, data.start, backtest, evaluate.benchmarks]
    deps:
      - data/derived/dataset
      - src/raggededge/data
      - src/raggededge/models
      - src/raggededge/analysis/backtest.py
      - src/raggededge/pipeline/stages/benchmarks.py
    outs:
      - data/derived/benchmarks.csv

  nowcast:
    cmd: raggededge stage nowcast
    params: [data.target, pool]
    deps:
      - data/derived/panel.npz
      - data/derived/fits
      - data/derived/backtests
      - src/raggededge/core
      - src/raggededge/models
      - src/raggededge/analysis/pool.py
      - src/raggededge/pipeline/stages/nowcast.py
    outs:
      - reports/nowcast.csv: {cache: false}
      - reports/pool-weights.csv: {cache: false}
    metrics:
      - reports/metrics/nowcast.json: {cache: false}

  evaluate:
    cmd: raggededge stage evaluate
    params: [pool, backtest, evaluate.samples]
    deps:
      - data/derived/backtests
      - data/derived/benchmarks.csv
      - src/raggededge/analysis
      - src/raggededge/pipeline/stages/evaluate.py
    outs:
      - data/derived/forecasts.csv
      - reports/scores.csv: {cache: false}
      - reports/confidence-set.csv: {cache: false}
      - reports/plots/cumulative-errors.csv: {cache: false}
    metrics:
      - reports/metrics/accuracy.json: {cache: false}
    plots:
      - reports/plots/track-record.csv: {cache: false, x: origin, y: mean}

  report:
    cmd: raggededge stage report
    deps:
      - reports/nowcast.csv
      - reports/scores.csv
      - src/raggededge/report
      - src/raggededge/pipeline/stages/report.py
    outs:
      - reports/report.html
