title: Should elites stay, be copied or move?
problems:
  - {generate: uniform, size: 1000}
  - {generate: clustered, size: 1000}
optima: best-known.csv
target_gap: 0.05%
seeds: 10
islands: [{crossover: eax-single, finish: eax-block, population: 10, count: 4}]
variants:
  none: {migration.topology: none}
  copy: {migration.mode: copy}
  move: {migration.mode: move}
