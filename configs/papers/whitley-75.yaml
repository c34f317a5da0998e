# Whitley, Starkweather and Fuquay (1989), Table 1: Eilon's 75 cities.
problem: {file: problems/eilon75.tsp}
islands:
  - {crossover: erx, population: 1000, bias: 2.0, replacement: worst, children: 1,
     init: random, local_search: none, mutation_rate: 0}
migration: {topology: none, interval: 1}
restarts: {enabled: false}
stop: {children: 80000}
