problem:
  file: /srv/example/roads.csv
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
  revisit: true
  stops: /srv/example/stops.txt
  open: false
  start: n0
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
- crossover: eax-rand
  count: 2
  population: 8
  selection: rank
  bias: 1.25
  children: 10
  replacement: parent
  init: greedy
  local_search: '3-opt'
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 0.0
  mutation: inversion
migration:
  topology: ring
  interval: 5
  elites: 2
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
  epochs: 2
  target: null
  stagnation: null
  children: null
  gap: null
bound: false
runtime:
  backend: local
  workers: 1
  address: null
  wait_for_workers: 1800.0
checkpoint:
  every: 60.0
out: null
