# Whitley, Starkweather and Fuquay (1989), section 6. The paper gives neither its line's times and costs
# nor the population and bias.
problem: {file: problems/assembly-line-200.yaml}
islands:
  - {crossover: erx, population: 100, bias: 1.5, replacement: worst, children: 1,
     init: random, local_search: none, mutation_rate: 0}
migration: {topology: none, interval: 10}
restarts: {enabled: false}
stop: {children: 50000}
