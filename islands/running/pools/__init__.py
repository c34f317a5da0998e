"""Runs many independent jobs side by side, as processes on this machine or as tasks on Ray."""
