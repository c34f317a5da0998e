"""Topologies, which say which islands send to which.

Each is a function `routes(islands, seeds)` that returns a list of routes. A route lists where each island
sends: every island once, and none to itself. `seeds` differ in each epoch, for a topology that is random.
"""
