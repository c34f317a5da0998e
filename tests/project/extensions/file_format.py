"""Points as complex numbers, such as `3+4j`, after the word COMPLEX."""

from islands.errors import InputError
from islands.problem.problem import Problem


def detect(text):
    return text.head.startswith("COMPLEX")


def read_text(text, spec):
    try:
        numbers = [complex(word) for word in text.read().removeprefix("COMPLEX").split()]
    except ValueError:
        raise InputError(f"{text.name}: expected complex numbers") from None
    return Problem.from_points([(number.real, number.imag) for number in numbers])
