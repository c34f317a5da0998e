problem:
  file: '-'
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
method: exact
islands: []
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
  epochs: null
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
