problem:
  file: /srv/runs/cities.tsp
  format: null
  instance: null
  metric: null
  columns: null
  id_column: null
  roles: {}
  units: {}
  ignore: []
  skip_rows: []
  accept: []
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
  objective: null
  size: null
  optimum: null
seed: 1
preset: tuned
method: islands
groups: false
islands:
- crossover: erx
  count: 1
  population: 6
  selection: rank
  bias: 1.25
  children: 200
  replacement: parent
  init: greedy
  local_search: '3-opt'
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 0.0
  mutation: inversion
- crossover: eax-rand
  count: 1
  population: 8
  selection: rank
  bias: 1.25
  children: 200
  replacement: parent
  init: greedy
  local_search: '3-opt'
  alpha: 0.5
  merge: greedy
  finish: null
  crossover_rate: 1.0
  mutation_rate: 0.0
  mutation: inversion
- crossover: eax-alpha
  count: 1
  population: 8
  selection: rank
  bias: 1.25
  children: 200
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
  interval: 4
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
  epochs: 4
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
