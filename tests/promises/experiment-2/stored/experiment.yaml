problems: [{generate: uniform, size: 40}]
seeds: 2
islands: [{crossover: eax-single, population: 4, count: 2}]
stop: {epochs: 3}
variants:
  alone: {migration.topology: none}
  ring: {islands.0.crossover: erx, islands.0.mutation: swap, islands.0.mutation_rate: 0.1}
