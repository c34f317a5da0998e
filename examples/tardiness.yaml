# The module sits beside this file. Running the configuration runs its code.
problem: {objective: "tardiness:weighted_tardiness", size: 30}
seed: 1
stop: {epochs: 20}
