# What to nowcast, and from which data. docs/configuration.md explains every key.
data:
  folder: data/sample
  target: gdp
  start: 1985-01
  as_of: null  # a date, or null for everything in the data
  estimated_on: null  # a date holds the estimates at that day's data

# Each model gets an estimate stage and a backtest stage.
models:
  ml-2:
    series_set: small
    factors: 2
    method: ml
    tol: 1.0e-6
    min_variance: 0.1
    robust: true
    drift: true
    adaptive_bands: true
  ml-3:
    series_set: small
    factors: 3
    method: ml
    tol: 1.0e-6
    min_variance: 0.1
    robust: true
    drift: true
    adaptive_bands: true
  two-step-4:
    series_set: small
    factors: 4
    lags: 3
    method: two-step
    min_variance: 0.1
    robust: true
    drift: true
    adaptive_bands: true
  vb:
    series_set: small
    factors: 2
    method: vb
    tol: 1.0e-5
    draws: 10

# The headline model.
pool:
  members: [ml-2, ml-3, two-step-4]
  weights: equal  # or past-errors

backtest:
  start: 2000Q1
  end: 2040Q4  # quarters not yet published are skipped
  release: latest  # or first

evaluate:
  benchmarks: [mean, ar1, ar-bic, random-walk, bridge, midas]
  samples:
    before-pandemic: [2000Q1, 2019Q4]
    with-pandemic: [2000Q1, 2040Q4]

# The daily business conditions index.
index:
  series_set: coincident
  start: 1967-01
  lags: 1

# Bands with parameter uncertainty, and the ranking of series.
uncertainty:
  model: ml-2
  replications: 100
  seed: 0
