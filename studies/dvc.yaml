# Each part writes to a folder of its own under reports/studies/<profile>/.
stages:
  adaptive-em-simulation:
    foreach: [table-1, table-2, table-a1, table-a2, table-a3, table-a4, table-large]
    do:
      cmd: >-
        raggededge study adaptive-em ${item} --profile ${profile}
        --out ../reports/studies/${profile}/adaptive-em/${item}
      deps:
        - ../src/raggededge/core
        - ../src/raggededge/models
        - ../src/raggededge/studies/adaptive_em
      outs:
        - ../reports/studies/${profile}/adaptive-em/${item}: {cache: false, persist: true}

  adaptive-em-nowcasts:
    foreach: [table-3, table-4, table-d1, table-d2, likelihood]
    do:
      cmd: >-
        raggededge study adaptive-em ${item} --profile ${profile} --folder "${folder}"
        --out ../reports/studies/${profile}/adaptive-em/${item}
      deps:
        - ${folder}
        - ../src/raggededge/core
        - ../src/raggededge/models
        - ../src/raggededge/studies/adaptive_em
      outs:
        - ../reports/studies/${profile}/adaptive-em/${item}: {cache: false, persist: true}
