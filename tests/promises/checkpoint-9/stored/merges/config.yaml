problem:
  file: /srv/runs/map.tsp
  open: false
  start: null
  end: null
  fixed: []
  forbidden: []
  before: []
  before_file: null
  earliest: null
  latest: null
  service: null
  windows: null
  speed: null
  revisit: false
  stops: null
  initial_tour: null
  initial_tours:
  - /srv/runs/t1/best.tour
  - /srv/runs/t2/best.tour
  write: []
  optimum: null
  metric: null
  format: null
  instance: null
  columns: null
  id_column: null
  roles: {}
  units: {}
  ignore: []
  skip_rows: []
  accept: []
  header: null
  comments: null
  missing: null
  weight: null
  one_way: null
  rows: null
  sheet: null
  separator: null
  decimal: null
  encoding: null
  objective: null
  size: null
seed: 1
preset: tuned
method: islands
groups: false
islands:
- crossover: eax-single
  count: 4
  population: 80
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
  topology: complete
  interval: 4
  elites: 20
  mode: move
sharing:
  edge_table: true
cooling:
  accepted_share: 0.1
  least_effort: 0.5
restarts:
  enabled: true
  scales:
  - 0.25
  - 0.25
  merge: true
regions:
  size: null
  batch: null
  populations: []
stop:
  time_limit: null
  epochs: 24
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
