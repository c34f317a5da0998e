# Whitley, Starkweather and Fuquay (1989), sections 3 and 4: the operators on islands that never meet,
# with Table 1's settings for 50 cities.
problem: {file: problems/eilon50.tsp}
islands:
  - &genitor {crossover: erx, population: 600, bias: 2.0, replacement: worst, children: 1,
              init: random, local_search: none, mutation_rate: 0}
  - {<<: *genitor, crossover: ox}
  - {<<: *genitor, crossover: pmx}
  - {<<: *genitor, crossover: cx}
  - {<<: *genitor, crossover: inversion}
migration: {topology: none, interval: 1}
sharing: {edge_table: false}
restarts: {enabled: false}
stop: {children: 125000}  # 25,000 each
