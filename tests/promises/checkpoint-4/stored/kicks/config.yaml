problem:
  file: /srv/example/cities.tsp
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
seed: 1
method: islands
groups: false
islands:
- crossover: eax-single
  count: 4
  population: 75
  selection: rank
  bias: 1.25
  children: 50
  replacement: parent
  init: greedy
  local_search: '3-opt'
  alpha: 0.5
  merge: greedy
  finish: eax-block
  crossover_rate: 1.0
  mutation_rate: 0.0
  mutation: inversion
migration:
  topology: ring
  interval: 5
  elites: 18
  mode: move
sharing:
  edge_table: true
restarts:
  enabled: true
  scales:
  - 0.0
  - 0.5
  - 1.0
regions:
  size: null
  batch: null
  populations: []
stop:
  time_limit: null
  epochs: 1
  target: null
  stagnation: null
  children: null
  gap: null
bound: false
runtime:
  backend: local
  workers: 2
  address: null
  wait_for_workers: 1800.0
checkpoint:
  every: 60.0
out: null
