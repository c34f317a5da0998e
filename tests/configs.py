"""A checked configuration in one call."""

from islands.planning.config.load import load_settings


def load_config(source, overrides=None):
    """`overrides` has dotted keys, such as `stop.epochs`."""
    return load_settings(source).updated(overrides or {}).config()
