# Whitley, Starkweather and Fuquay (1989), Table 1: the 6 × 6 grid, with real distances.
problem: {file: problems/grid36.csv}
islands:
  - {crossover: erx, population: 300, bias: 1.7, replacement: worst, children: 1,
     init: random, local_search: none, mutation_rate: 0}
migration: {topology: none, interval: 1}
restarts: {enabled: false}
stop: {children: 5600}
