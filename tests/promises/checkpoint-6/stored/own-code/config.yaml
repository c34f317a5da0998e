problem:
  file: null
  format: null
  instance: null
  metric: null
  columns: null
  id_column: null
  header: null
  comments: null
  rows: null
  sheet: null
  separator: null
  decimal: null
  encoding: null
  missing: null
  weight: null
  one_way: null
  revisit: false
  stops: null
  open: false
  start: null
  end: null
  fixed: []
  forbidden: []
  before: []
  before_file: null
  windows: null
  earliest: null
  latest: null
  service: null
  speed: null
  initial_tour: null
  objective: /srv/example/tardiness:weighted_tardiness
  size: 30
  optimum: null
seed: 1
preset: tuned
method: islands
groups: false
islands:
- crossover: /srv/example/own_crossover:head_then_rest
  count: 1
  population: 8
  selection: rank
  bias: 1.5
  children: 1
  replacement: worst
  init: greedy
  local_search: insertion
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 0.1
  mutation: inversion
- crossover: ox
  count: 1
  population: 8
  selection: rank
  bias: 1.5
  children: 1
  replacement: worst
  init: greedy
  local_search: insertion
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 0.1
  mutation: inversion
migration:
  topology: ring
  interval: 5
  elites: 2
  mode: copy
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
  wait_for_workers: 1800.0
checkpoint:
  every: 60.0
out: null
