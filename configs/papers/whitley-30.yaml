# Whitley, Starkweather and Fuquay (1989), Table 1: Oliver's 30 cities.
problem: {file: problems/oliver30.tsp}
islands:
  - {crossover: erx, population: 250, bias: 2.3, replacement: worst, children: 1,
     init: random, local_search: none, mutation_rate: 0}
migration: {topology: none, interval: 1}
restarts: {enabled: false}
stop: {children: 3200}
