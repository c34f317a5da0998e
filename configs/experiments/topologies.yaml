title: Does the topology matter?
problems:
  - {generate: uniform, size: 1000}
  - {generate: clustered, size: 1000}
optima: best-known.csv
target_gap: 0.05%
seeds: 10
islands: [{crossover: eax-single, finish: eax-block, population: 4, count: 9}]
sweep:
  migration.topology: [ring, torus, complete, random, none]
