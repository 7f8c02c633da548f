# The settings of the committed tables. Copy this file over params.yaml to make them again.
profile: paper
out: ../reports/studies
adaptive_em: ../../shared/data/euro-area
variational: ../data/sample
daily_index: ../../shared/data/us-daily
daily_vintages: ../../shared/data/us-real-time
