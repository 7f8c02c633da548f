# What to nowcast, and from which data. docs/configuration.md explains every key.
data:
  folder: data/euro-area
  target: gdp
  start: 1995-01
  as_of: null  # a date, or null for everything in the data
  estimated_on: null  # a date holds the estimates at that day's data

backtest:
  start: 2006Q1
  end: 2040Q4  # quarters not yet published are skipped
  release: latest  # or first

evaluate:
  benchmarks: [mean, ar1, ar-bic, random-walk, bridge, midas]
  samples:
    before-pandemic: [2006Q1, 2019Q4]
    with-pandemic: [2006Q1, 2040Q4]

# The daily business conditions index.
index:
  series_set: coincident
  start: 2000-01
  lags: 1
