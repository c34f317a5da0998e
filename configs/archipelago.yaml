# yaml-language-server: $schema=../docs/config.schema.json
# Three islands, each with its own crossover, on a private local Ray. They pass elites round a
# ring and share one table of edge frequencies. The more an island gains, the more work it gets.
#
# Mates are drawn by rank and children enter one at a time, as in GENITOR. But a child changes one place
# of its parent and replaces it, which is far quicker. For GENITOR's own rule, give `replacement: worst`.
problem: {file: ../examples/uniform1000.tsp}
islands:
  - {crossover: erx}
  - {crossover: eax-rand}
  - {crossover: eax-alpha}
migration: {topology: ring, mode: move}
sharing: {edge_table: true}
runtime: {backend: ray}
