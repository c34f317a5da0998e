"""The subgradient ascent behind lower bounds. These change how soon it rises, and never its validity.

A grain is how much more a city's next best edges cost than its best.
"""

# The ascent ends here at the latest, since later steps gain next to nothing.
MOST_STEPS = 3000
# In grains for each multiplier: large enough to change the tree at first, and too small to matter at last.
FIRST_STEP, LAST_STEP = 0.3, 1e-4
# The volume algorithm's rule: a step grows after a good one, and shrinks after so many failures.
STEP_GROWTH, STEP_DECAY, FAILURES_A_DECAY = 1.1, 0.66, 10
# The least and the most weight of the newest subgradient in the average, which damps zigzags.
NEWEST_SHARE = 0.005, 0.05
# How far a cluster's multipliers move together for the width of its moat. Much more would overshoot.
MOAT_WEIGHT = 0.3
# The fewest and the most. A proof on all edges is costly, but without it the candidates can mislead.
STEPS_BETWEEN_PROOFS = 10, 160
# In grains a city. A smaller gain between two proofs would not show in a gap.
WORTH_GOING_ON = 1e-4
# Edges from each row of a matrix that join the candidates after a proof has shown them lacking.
LIGHTEST_A_CITY = 4
# Under a time limit, this many times the last proof's time is kept for a final one.
PROOF_MARGIN = 1.5
