"""Objectives that only score whole sequences."""
