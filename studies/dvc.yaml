# A stage depends on the commit and the data that params.yaml pins, and not on the working tree.
# Its outputs persist, so a stage that fails leaves the committed results in place.
vars:
  - out: ../reports/studies

stages:
  adaptive-em-with-figures:
    foreach:
      table-1: {loadings: figure-1, factors: figure-2}
      table-2: {loadings: figure-3, factors: figure-4}
    do:
      cmd: python pinned.py adaptive-em ${key}
      params: [code]
      outs:
        - ${out}/adaptive-em/${key}.csv: &kept {cache: false, persist: true}
        - ${out}/adaptive-em/${item.loadings}.png: *kept
        - ${out}/adaptive-em/${item.factors}.png: *kept

  adaptive-em-simulation:
    foreach: [table-a1, table-a2, table-a2-choices, table-a3, table-a4, table-large]
    do:
      cmd: python pinned.py adaptive-em ${item}
      params: [code]
      outs:
        - ${out}/adaptive-em/${item}.csv: *kept

  adaptive-em-nowcasts-with-figure:
    foreach: {table-3: figure-d2, table-d1: figure-d1}
    do:
      cmd: python pinned.py adaptive-em ${key} --folder euro_area
      params: [code, data.euro_area]
      outs:
        - ${out}/adaptive-em/${key}.csv: *kept
        - ${out}/adaptive-em/${item}.png: *kept

  adaptive-em-nowcasts:
    foreach: [table-4, table-d2]
    do:
      cmd: python pinned.py adaptive-em ${item} --folder euro_area
      params: [code, data.euro_area]
      outs:
        - ${out}/adaptive-em/${item}.csv: *kept

  adaptive-em-likelihood:
    cmd: python pinned.py adaptive-em likelihood --folder euro_area
    params: [code, data.euro_area]
    outs:
      - ${out}/adaptive-em/likelihood.csv: *kept
      - ${out}/adaptive-em/figure-5.png: *kept
      - ${out}/adaptive-em/figure-c1.png: *kept
      - ${out}/adaptive-em/figure-c2.png: *kept

  variational:
    foreach:
      small: {tables: [1, 2, 3, 4], figures: ["1", "2", c1]}
      large: {tables: [5, 6, 7, 8], figures: ["3", "4", c2]}
    do:
      cmd: python pinned.py variational ${key}
      params: [code]
      outs:
        - ${out}/variational/table-${item.tables[0]}.csv: *kept
        - ${out}/variational/table-${item.tables[1]}.csv: *kept
        - ${out}/variational/table-${item.tables[2]}.csv: *kept
        - ${out}/variational/table-${item.tables[3]}.csv: *kept
        - ${out}/variational/figure-${item.figures[0]}.png: *kept
        - ${out}/variational/figure-${item.figures[1]}.png: *kept
        - ${out}/variational/figure-${item.figures[2]}.png: *kept

  variational-elbo:
    cmd: python pinned.py variational elbo
    params: [code]
    outs:
      - ${out}/variational/figure-c3.csv: *kept
      - ${out}/variational/figure-c3.png: *kept

  factor-uncertainty-known:
    cmd: python pinned.py factor-uncertainty known
    params: [code]
    outs:
      - ${out}/factor-uncertainty/figure-1.csv: *kept
      - ${out}/factor-uncertainty/figure-1.png: *kept
      - ${out}/factor-uncertainty/figure-2.csv: *kept
      - ${out}/factor-uncertainty/figure-2.png: *kept
      - ${out}/factor-uncertainty/figure-3.csv: *kept
      - ${out}/factor-uncertainty/figure-3.png: *kept
      - ${out}/factor-uncertainty/figure-4.csv: *kept
      - ${out}/factor-uncertainty/figure-4.png: *kept

  factor-uncertainty-estimated:
    cmd: python pinned.py factor-uncertainty estimated
    params: [code]
    outs:
      - ${out}/factor-uncertainty/figure-5.csv: *kept
      - ${out}/factor-uncertainty/figure-5.png: *kept
      - ${out}/factor-uncertainty/figure-6.csv: *kept
      - ${out}/factor-uncertainty/figure-6.png: *kept
      - ${out}/factor-uncertainty/figure-7.csv: *kept
      - ${out}/factor-uncertainty/figure-7.png: *kept

  factor-uncertainty-illustration:
    cmd: python pinned.py factor-uncertainty illustration
    params: [code]
    outs:
      - ${out}/factor-uncertainty/figure-8.csv: *kept
      - ${out}/factor-uncertainty/figure-8.png: *kept

  daily-index-history:
    cmd: python pinned.py daily-index history --folder us_daily
    params: [code, data.us_daily]
    outs:
      - ${out}/daily-index/figure-1.png: *kept
      - ${out}/daily-index/figure-2.png: *kept
      - ${out}/daily-index/figure-3.png: *kept
      - ${out}/daily-index/figure-4.png: *kept
      - ${out}/daily-index/turning-points.csv: *kept
      - ${out}/daily-index/differences.csv: *kept

  daily-index-simulation:
    cmd: python pinned.py daily-index simulation --folder us_daily
    params: [code, data.us_daily]
    outs:
      - ${out}/daily-index/figure-5.png: *kept
      - ${out}/daily-index/simulation.csv: *kept

  daily-index-real-time:
    cmd: python pinned.py daily-index real-time --folder us_daily --vintages us_real_time
    params: [code, data.us_daily, data.us_real_time]
    outs:
      - ${out}/daily-index/figure-6.png: *kept
      - ${out}/daily-index/real-time.csv: *kept
