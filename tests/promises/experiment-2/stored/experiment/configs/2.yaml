problem:
  file: /srv/example/experiment/problems/uniform-40-1.tsp
islands:
- crossover: erx
  count: 2
  population: 4
  mutation_rate: 0.1
  mutation: swap
stop:
  epochs: 3
runtime:
  backend: local
  workers: 1
