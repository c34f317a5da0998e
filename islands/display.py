"""How costs, times, names and errors are shown, in logs, on terminals and on pages alike."""

LONGEST_ERROR = 1000  # characters; an error may list a whole sequence


def cost_text(cost: float | None) -> str:
    """Write a whole cost in full, and any other to twelve digits, which hides the noise of a long sum."""
    return f"{cost:.12g}" if isinstance(cost, float) else str(cost)


def shortened(name: str, most: int = 18) -> str:
    """Make a user's name fit a label, by replacing unprintable characters and cutting it to length."""
    line = "".join(character if character.isprintable() else " " for character in name)
    return line if len(line) <= most else line[: most - 1] + "…"


def duration_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if not minutes:
        return f"{seconds:.1f} s" if seconds < 10 else f"{rest} s"
    return f"{minutes // 60} h {minutes % 60} min" if minutes >= 60 else f"{minutes} min {rest} s"
