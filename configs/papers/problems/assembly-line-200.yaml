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
  - {name: T1, count: 10, setup: [17, 18, 24, 29, 5, 8], run: [9, 6, 36, 4, 11, 9]}
  - {name: T2, count: 10, setup: [26, 29, 11, 13, 27, 16], run: [6, 10, 7, 11, 12, 6]}
  - {name: T3, count: 10, setup: [12, 26, 11, 15, 21, 19], run: [8, 5, 10, 9, 11, 11]}
  - {name: T4, count: 10, setup: [7, 5, 27, 24, 26, 18], run: [12, 12, 12, 5, 4, 8]}
  - {name: T5, count: 10, setup: [26, 13, 16, 25, 8, 12], run: [7, 12, 11, 21, 9, 9]}
  - {name: T6, count: 10, setup: [8, 16, 30, 8, 14, 15], run: [12, 4, 8, 10, 8, 12]}
  - {name: T7, count: 10, setup: [28, 10, 18, 11, 5, 24], run: [12, 11, 8, 11, 4, 9]}
  - {name: T8, count: 10, setup: [6, 12, 17, 17, 8, 30], run: [6, 6, 10, 10, 11, 5]}
  - {name: T9, count: 10, setup: [24, 30, 7, 23, 12, 19], run: [11, 11, 6, 12, 10, 11]}
  - {name: T10, count: 10, setup: [29, 12, 23, 9, 13, 30], run: [8, 5, 5, 7, 10, 6]}
  - {name: T11, count: 10, setup: [15, 18, 12, 8, 16, 21], run: [4, 10, 10, 5, 9, 7]}
  - {name: T12, count: 10, setup: [16, 25, 14, 20, 25, 28], run: [8, 4, 9, 6, 8, 7]}
  - {name: T13, count: 10, setup: [16, 6, 23, 18, 27, 16], run: [9, 4, 7, 9, 10, 21]}
  - {name: T14, count: 10, setup: [14, 6, 16, 21, 25, 27], run: [4, 10, 8, 9, 5, 7]}
  - {name: T15, count: 10, setup: [10, 20, 25, 11, 13, 26], run: [11, 11, 6, 9, 4, 11]}
  - {name: T16, count: 10, setup: [20, 18, 22, 18, 30, 24], run: [6, 7, 12, 8, 11, 5]}
  - {name: T17, count: 10, setup: [6, 8, 19, 26, 6, 22], run: [10, 12, 4, 6, 15, 6]}
  - {name: T18, count: 10, setup: [24, 25, 27, 9, 19, 25], run: [6, 4, 12, 6, 12, 10]}
  - {name: T19, count: 10, setup: [14, 9, 17, 7, 10, 27], run: [5, 10, 10, 5, 5, 7]}
  - {name: T20, count: 10, setup: [22, 27, 26, 27, 13, 17], run: [4, 7, 8, 9, 9, 8]}
