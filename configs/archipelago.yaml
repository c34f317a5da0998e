# yaml-language-server: $schema=../docs/config.schema.json
# Three GENITOR islands, each with its own crossover, on a private local Ray. They pass elites
# round a ring and share one table of edge frequencies. Sizes are chosen from the problem.
problem: {file: ../examples/uniform1000.tsp}
islands:
  - {crossover: erx}
  - {crossover: eax-rand}
  - {crossover: eax-alpha}
migration: {topology: ring, mode: move}
sharing: {edge_table: true}
runtime: {backend: ray}
