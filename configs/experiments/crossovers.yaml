title: One crossover, or the mix?
problems:
  - {generate: uniform, size: 1000}
  - {generate: clustered, size: 1000}
optima: best-known.csv
target_gap: 0.05%
seeds: 10
variants:
  erx: {islands: [{crossover: erx, population: 12, count: 3}]}
  eax-rand: {islands: [{crossover: eax-rand, population: 12, count: 3}]}
  eax-alpha: {islands: [{crossover: eax-alpha, alpha: 1, population: 12, count: 3}]}
  mix:
    islands:
      - {crossover: erx, population: 12}
      - {crossover: eax-rand, population: 12}
      - {crossover: eax-alpha, alpha: 1, population: 12}
  eax-single then eax-block:
    islands: [{crossover: eax-single, finish: eax-block, population: 12, count: 3}]
