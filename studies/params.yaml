# The quick profile, on the bundled data. paper.yaml has the settings of the committed tables.
profile: quick
out: ../reports/studies/quick
adaptive_em: ../data/sample
variational: ../data/sample
daily_index: ../data/sample
daily_vintages: ../data/sample
