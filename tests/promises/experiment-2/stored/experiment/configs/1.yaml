problem:
  file: /srv/example/experiment/problems/uniform-40-1.tsp
islands:
- crossover: eax-single
  count: 2
  population: 4
migration:
  topology: none
stop:
  epochs: 3
runtime:
  backend: local
  workers: 1
