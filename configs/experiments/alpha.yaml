title: How much should EAX(α) weigh diversity?
problems:
  - {generate: uniform, size: 1000}
  - {generate: clustered, size: 1000}
optima: best-known.csv
target_gap: 0.05%
seeds: 10
islands: [{crossover: eax-alpha, population: 12, count: 3}]
sweep:
  islands.0.alpha: [0, 0.5, 1, 1.5, 2]
