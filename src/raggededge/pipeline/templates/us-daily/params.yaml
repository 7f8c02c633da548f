# What to nowcast, and from which data. docs/configuration.md explains every key.
data:
  folder: data/us-daily
  target: gdp
  start: 1985-01
  as_of: null  # a date, or null for everything in the data
  estimated_on: null  # a date holds the estimates at that day's data
