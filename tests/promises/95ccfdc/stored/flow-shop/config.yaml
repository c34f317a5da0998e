problem:
  file: '-'
  format: flowshop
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
islands:
- crossover: erx-enhanced
  count: 1
  population: 12
  bias: 1.5
  children: 1
  replacement: worst
  init: greedy
  local_search: insertion
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 1.0
  mutation: inversion
- crossover: ox
  count: 1
  population: 12
  bias: 1.5
  children: 1
  replacement: worst
  init: greedy
  local_search: insertion
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 1.0
  mutation: insertion
- crossover: pmx
  count: 1
  population: 12
  bias: 1.5
  children: 1
  replacement: worst
  init: greedy
  local_search: insertion
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 1.0
  mutation: swap
- crossover: cx
  count: 1
  population: 12
  bias: 1.5
  children: 1
  replacement: worst
  init: greedy
  local_search: insertion
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 1.0
  mutation: insertion
migration:
  topology: ring
  interval: 20
  elites: 3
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
  workers: 2
  address: null
checkpoint:
  every: 60.0
out: null
