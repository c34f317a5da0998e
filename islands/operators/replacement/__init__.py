"""Replacement rules, which decide whose place a child takes."""
