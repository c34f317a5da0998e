"""Every tuned number, with its reason.

There is a file for each part, because a change to a file compiles every kernel that imports it again.
Limits on input, and sizes that only shape a report or a display, stand beside the code that they limit.
"""
