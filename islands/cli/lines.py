"""A run's progress as log lines on standard error."""

from islands.api.log import Log
from islands.cli.output import announcer, say


class Lines(Log):
    def __init__(self, quiet: bool = False) -> None:
        super().__init__(announcer(quiet))

    def warn(self, message: str) -> None:
        say(f"warning: {message}")

    def doubt(self, message: str) -> None:
        self.warn(message)
