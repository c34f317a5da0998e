# Made by: islands generate assembly-line 200 --seed 1
format: 1
name: assembly-line-200
stages:
  - {name: A, machines: 2, setup_cost: 4, run_cost: 3, idle_cost: 1}
  - {name: B, machines: 2, setup_cost: 3, run_cost: 2, idle_cost: 1}
  - {name: C, machines: 2, setup_cost: 3, run_cost: 3, idle_cost: 1}
  - {name: D, machines: 2, setup_cost: 3, run_cost: 2, idle_cost: 1}
  - {name: E, machines: 2, setup_cost: 2, run_cost: 2, idle_cost: 1}
  - {name: F, machines: 2, setup_cost: 2, run_cost: 3, idle_cost: 1}
jobs:
  - {name: T1, count: 10, setup: [6, 6, 8, 10, 2, 3], run: [16, 13, 40, 10, 19, 17]}
  - {name: T2, count: 10, setup: [9, 10, 4, 4, 9, 5], run: [12, 17, 14, 19, 20, 13]}
  - {name: T3, count: 10, setup: [4, 9, 4, 5, 7, 6], run: [15, 12, 17, 17, 19, 18]}
  - {name: T4, count: 10, setup: [2, 2, 9, 8, 9, 6], run: [20, 20, 19, 11, 10, 15]}
  - {name: T5, count: 10, setup: [9, 4, 6, 9, 3, 4], run: [13, 19, 18, 28, 16, 16]}
  - {name: T6, count: 10, setup: [3, 6, 10, 3, 5, 5], run: [19, 10, 15, 17, 14, 20]}
  - {name: T7, count: 10, setup: [10, 3, 6, 4, 2, 8], run: [20, 19, 15, 19, 10, 17]}
  - {name: T8, count: 10, setup: [2, 4, 6, 6, 3, 10], run: [12, 12, 17, 18, 19, 12]}
  - {name: T9, count: 10, setup: [8, 10, 2, 8, 4, 6], run: [19, 19, 13, 20, 18, 19]}
  - {name: T10, count: 10, setup: [10, 4, 8, 3, 4, 10], run: [15, 11, 11, 14, 18, 13]}
  - {name: T11, count: 10, setup: [5, 6, 4, 3, 5, 7], run: [10, 17, 18, 11, 16, 14]}
  - {name: T12, count: 10, setup: [6, 8, 5, 7, 8, 10], run: [15, 10, 16, 12, 16, 14]}
  - {name: T13, count: 10, setup: [5, 2, 8, 6, 9, 6], run: [16, 11, 14, 16, 18, 28]}
  - {name: T14, count: 10, setup: [5, 2, 6, 7, 8, 9], run: [10, 17, 15, 17, 11, 14]}
  - {name: T15, count: 10, setup: [3, 7, 9, 4, 5, 9], run: [19, 19, 13, 16, 10, 18]}
  - {name: T16, count: 10, setup: [7, 6, 8, 6, 10, 8], run: [12, 13, 20, 15, 19, 12]}
  - {name: T17, count: 10, setup: [2, 3, 6, 9, 2, 8], run: [18, 20, 10, 12, 22, 12]}
  - {name: T18, count: 10, setup: [8, 9, 9, 3, 6, 9], run: [13, 10, 19, 12, 20, 18]}
  - {name: T19, count: 10, setup: [5, 3, 6, 2, 3, 9], run: [11, 17, 18, 11, 11, 14]}
  - {name: T20, count: 10, setup: [8, 9, 9, 9, 4, 6], run: [10, 14, 15, 17, 16, 15]}
