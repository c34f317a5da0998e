title: Does the shared edge table help?
problems:
  - {generate: uniform, size: 1000}
  - {generate: clustered, size: 1000}
optima: best-known.csv
target_gap: 0.05%
seeds: 60
variants:
  2 of 24: {islands: [{crossover: eax-single, finish: eax-block, population: 24, count: 2}]}
  12 of 4: {islands: [{crossover: eax-single, finish: eax-block, population: 4, count: 12}]}
  12 of 4 mixing:
    islands: [{crossover: eax-single, finish: eax-block, population: 4, count: 12}]
    migration: {topology: random, interval: 1}
  24 of 2 mixing:
    islands: [{crossover: eax-single, finish: eax-block, population: 2, count: 24}]
    migration: {topology: random, interval: 1}
sweep:
  sharing.edge_table: [true, false]
