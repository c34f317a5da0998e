# The module sits beside this file. Running the configuration runs its code.
problem: {file: ../configs/papers/problems/eilon50.tsp}
seed: 1
islands:
  - {crossover: "own_crossover:head_then_rest", population: 20}
  - {crossover: erx, population: 20}
stop: {epochs: 5}
