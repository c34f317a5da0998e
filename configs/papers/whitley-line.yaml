# Whitley, Starkweather and Fuquay (1989), section 6. The paper gives neither its line's times and costs
# nor the population and bias.
problem: {file: problems/assembly-line-200.yaml}
islands:
  - {crossover: erx, population: 500, bias: 2.0, replacement: worst, children: 1,
     init: random, local_search: none, mutation_rate: 0}
migration: {topology: none, interval: 5}
restarts: {enabled: false}
stop: {children: 50000}
