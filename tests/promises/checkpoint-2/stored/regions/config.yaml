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
method: regions
islands:
- crossover: eax-single
  count: 1
  population: 50
  selection: rank
  bias: 1.25
  children: 30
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
  interval: null
  elites: null
  mode: move
sharing:
  edge_table: true
restarts:
  enabled: true
  scales: []
regions:
  size: 60
  batch: 16
  populations:
  - 1
  - 4
  - 4
  - 4
  - 4
  - 4
  - 4
  - 4
  - 4
  - 4
stop:
  time_limit: null
  epochs: 2
  target: null
  stagnation: null
  children: null
  gap: null
bound: false
runtime:
  backend: local
  workers: 2
  address: null
checkpoint:
  every: 60.0
out: null
