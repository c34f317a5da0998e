# Kęsy and Domański, Table 1; for its other half, add --set islands.0.population=120.
# The paper gives no λ, choice of parents or mutation. A trial is taken to be a generation.
problem: {file: "${TSPLIB_DIR}/tsp/gr24.tsp"}
islands:
  - {crossover: erx-sensitivity, population: 60, replacement: comma, children: 1, bias: 2,
     crossover_rate: 0.7, mutation_rate: 0.3, mutation: inversion, init: random, local_search: none}
migration: {topology: none, interval: 10}
restarts: {enabled: false}
stop: {target: 1272, epochs: 1001}  # the first epoch only builds the tours
