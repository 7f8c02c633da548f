stages:
  adaptive-em-with-figures:
    foreach:
      table-1: {loadings: figure-1, factors: figure-2}
      table-2: {loadings: figure-3, factors: figure-4}
    do:
      cmd: raggededge study adaptive-em ${key} --profile ${profile} --out "${out}/adaptive-em"
      deps: &simulation
        - ../src/raggededge/core
        - ../src/raggededge/models
        - ../src/raggededge/studies/adaptive_em
      outs:
        - ${out}/adaptive-em/${key}.csv: {cache: false}
        - ${out}/adaptive-em/${item.loadings}.png: {cache: false}
        - ${out}/adaptive-em/${item.factors}.png: {cache: false}

  adaptive-em-simulation:
    foreach: [table-a1, table-a2, table-a3, table-a4, table-large]
    do:
      cmd: raggededge study adaptive-em ${item} --profile ${profile} --out "${out}/adaptive-em"
      deps: *simulation
      outs:
        - ${out}/adaptive-em/${item}.csv: {cache: false}

  adaptive-em-nowcasts-with-figure:
    foreach: {table-3: figure-d2, table-d1: figure-d1}
    do:
      cmd: >-
        raggededge study adaptive-em ${key} --profile ${profile} --out "${out}/adaptive-em"
        --folder "${adaptive_em}"
      deps: &empirical
        - ${adaptive_em}
        - ../src/raggededge/analysis
        - ../src/raggededge/core
        - ../src/raggededge/data
        - ../src/raggededge/models
        - ../src/raggededge/studies/adaptive_em
      outs:
        - ${out}/adaptive-em/${key}.csv: {cache: false}
        - ${out}/adaptive-em/${item}.png: {cache: false}

  adaptive-em-nowcasts:
    foreach: [table-4, table-d2]
    do:
      cmd: >-
        raggededge study adaptive-em ${item} --profile ${profile} --out "${out}/adaptive-em"
        --folder "${adaptive_em}"
      deps: *empirical
      outs:
        - ${out}/adaptive-em/${item}.csv: {cache: false}

  adaptive-em-likelihood:
    cmd: >-
      raggededge study adaptive-em likelihood --profile ${profile} --out "${out}/adaptive-em"
      --folder "${adaptive_em}"
    deps: *empirical
    outs:
      - ${out}/adaptive-em/likelihood.csv: {cache: false}
      - ${out}/adaptive-em/figure-5.png: {cache: false}
      - ${out}/adaptive-em/figure-c1.png: {cache: false}
      - ${out}/adaptive-em/figure-c2.png: {cache: false}
