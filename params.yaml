# What to nowcast, and from which data. docs/configuration.md explains every key.
data:
  folder: data/sample
  target: gdp
  start: 1985-01
  as_of: null  # a date, or null for everything in the data

# Each model gets an estimate stage and a backtest stage.
models:
  small-ml:
    series_set: small
    factors: 2
    method: ml
  medium-two-step:
    series_set: medium
    factors: 2
    method: two-step

# The headline model.
pool:
  members: [small-ml, medium-two-step]
  weights: equal

backtest:
  start: 2000Q1
  end: 2030Q4
  release: latest

evaluate:
  benchmarks: [mean, ar1]
  samples:
    before-pandemic: [2000Q1, 2019Q4]
    with-pandemic: [2000Q1, 2030Q4]

index:
  series_set: coincident
  start: 1967-01
  lags: 1

uncertainty:
  model: small-ml
  replications: 200
  seed: 0
