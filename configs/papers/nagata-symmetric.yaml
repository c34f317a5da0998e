# Nagata and Kobayashi (1997): ERX, EAX(rand) and EAX(α = 1) with both merges, on islands that never meet.
problem: {file: "${TSPLIB_DIR}/tsp/kroA200.tsp"}
islands:
  - &plain {crossover: erx, population: 100, bias: 1, replacement: parent, children: 1,
            init: random, local_search: none, mutation_rate: 0}
  - {<<: *plain, crossover: eax-rand, merge: greedy}
  - {<<: *plain, crossover: eax-rand, merge: mst}
  - {<<: *plain, crossover: eax-alpha, alpha: 1, merge: greedy}
  - {<<: *plain, crossover: eax-alpha, alpha: 1, merge: mst}
migration: {topology: none, interval: 10}
sharing: {edge_table: false}
restarts: {enabled: false}
stop: {epochs: 21}  # 200 generations: the first epoch only builds the tours
