import pickle
import time

import numpy as np
import pytest

from islands.compiled import Cities, CityTable, Hook, Struct, kernel, python_errors
from islands.compiled.kernel import working_clock
from islands.compiled.random import below, stream


class Counter(Struct):
    total: int = 0
    weight: float = 0.5
    on: bool = True
    steps: Cities
    grid: CityTable


class Caller(Struct):
    hook: Hook
    counters: list[Counter]


@kernel
def count(counter: Counter) -> int:
    for i in range(len(counter.steps)):
        counter.total += counter.steps[i] * counter.on
        counter.grid[i, 1] = counter.steps[-1]
    counter.weight *= 2
    return counter.total


@kernel
def call_twice(caller: Caller) -> int:
    caller.hook.call()
    return caller.hook.call() + caller.counters[1].total


def counter(total=0):
    return Counter(total=total, steps=np.array([1, 2, 3], np.int32), grid=np.zeros((3, 2), np.int32))


def test_kernels_and_python_see_the_same_fields():
    state = counter(10)
    assert count(state) == 16
    assert (state.total, state.weight, state.on, state.grid[:, 1].tolist()) == (16, 1.0, True, [3, 3, 3])
    assert count(pickle.loads(pickle.dumps(state))) == 22


def test_a_hook_calls_a_kernel_or_python():
    others = [counter(), counter(100)]
    assert call_twice(Caller(hook=Hook(count, counter()), counters=others)) == 112
    assert call_twice(Caller(hook=Hook(lambda state: state.total, counter(7)), counters=others)) == 107


def test_a_python_hook_raises_through_the_kernel():
    with pytest.raises(ZeroDivisionError), python_errors():
        call_twice(Caller(hook=Hook(lambda _: 1 // 0), counters=[counter(), counter()]))


def test_wrong_types_are_refused_not_compiled_again():
    with pytest.raises(TypeError):
        Counter(steps=np.zeros(3), grid=np.zeros((3, 2), np.int32))
    with pytest.raises(TypeError):
        count(stream(1))
    assert len(count.overloads) == 1


def test_streams_repeat_and_differ():
    def draws(*keys):
        rng = stream(*keys)
        return [below(rng, 10) for _ in range(200)]

    assert draws(1, 2) == draws(1, 2) != draws(1, 3)
    assert set(draws(1, 2)) == set(range(10))


def test_the_working_clock_stands_still_while_a_kernel_is_compiled():
    @kernel
    def doubled(number: int) -> int:
        return 2 * number

    began, working = time.monotonic(), working_clock()
    doubled.prepare()
    assert 0 <= working_clock() - working < (time.monotonic() - began) / 2
