problem:
  file: /srv/example/experiment/problems/uniform-40-1.tsp
  format: null
  instance: null
  metric: null
  columns: null
  id_column: null
  header: null
  sheet: null
  separator: null
  decimal: null
  encoding: null
  open: false
  start: null
  end: null
  fixed: []
  forbidden: []
  initial_tour: null
  objective: null
  size: null
  optimum: null
seed: null
method: auto
islands:
- crossover: erx
  count: 2
  population: 4
  bias: null
  children: null
  replacement: null
  init: null
  local_search: null
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 0.1
  mutation: swap
migration:
  topology: ring
  interval: null
  elites: null
  mode: move
sharing:
  edge_table: true
restarts:
  enabled: true
  scales: []
regions:
  size: null
  batch: null
  populations: []
stop:
  time_limit: null
  epochs: 3
  target: null
  stagnation: null
  children: null
  gap: null
bound: false
runtime:
  backend: local
  workers: 1
  address: null
checkpoint:
  every: 60.0
out: null
