"""Threads that share out the items of a job. They claim items and wait for each other in compiled code."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from islands.compiled.arrays import Longs
from islands.compiled.hook import Hook, call_hook_at
from islands.compiled.kernel import kernel
from islands.compiled.struct import Struct
from islands.compiled.synchronise import Signal, fetch_add, new_signal, wait, wake


class Claim(Struct):
    """Tells one thread's hook which item to work on."""

    item: int = 0


class _Board(Struct):
    hooks: Longs  # the address of each thread's hook
    claims: list[Claim]
    starts: list[Signal]
    finished: Signal
    next_item: Longs
    working: Longs  # threads that have not finished the job
    items: int = 0
    threads: int = 0  # that take part in the job
    closing: bool = False


class Team:
    """The calling thread is thread 0. The others start with the first job, and sleep between jobs.

    Any thread may get any item, so an item's result must not depend on the thread or on other items.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.claims = [Claim() for _ in range(size)]
        self.threads: list[threading.Thread] = []
        self._board: _Board | None = None
        self._error: BaseException | None = None
        self._lock = threading.Lock()
        self._is_running = self._is_closed = False

    def run(self, hooks: Sequence[Hook], items: int) -> None:
        """Have thread t call `hooks[t]` for each item that it claims. It finds the item in `claims[t]`."""
        if not items:
            return
        board = self._begin(min(self.size, items))
        board.hooks[:] = [hook.address for hook in hooks]
        board.items, board.next_item[0], board.working[0] = items, board.threads, board.threads
        try:
            _lead(board)
        except BaseException:
            if board.working[0]:  # a hook raised, and the other threads still use its arrays
                _finish_leading(board)
            raise
        finally:
            self._end()
        error, self._error = self._error, None
        if error is not None:
            raise error

    def each(self, function: Callable[[int, int], None], items: int) -> None:
        """Call the Python `function(thread, item)` for each item. After an error, the rest are skipped."""

        def hook(thread: int) -> Hook:
            def call(_: None) -> int:
                try:
                    if self._error is None:
                        function(thread, self.claims[thread].item)
                except BaseException as error:
                    self._error = self._error or error
                return 0

            return Hook(call)

        self.run([hook(thread) for thread in range(self.size)], items)

    def close(self) -> None:
        """End the threads once any job under way is done. Later jobs run on the calling thread alone."""
        with self._lock:
            self._is_closed = True
            if not self._is_running:
                self._dismiss()

    def _begin(self, threads: int) -> _Board:
        with self._lock:
            board = self._board = self._board or self._new_board()
            self._is_running, board.threads = True, 1 if self._is_closed else threads
            for number in range(len(self.threads) + 1, board.threads):
                thread = threading.Thread(target=self._help, args=[number], name="islands-team", daemon=True)
                thread.start()
                self.threads.append(thread)
            return board

    def _end(self) -> None:
        with self._lock:
            self._is_running = False
            if self._is_closed:
                self._dismiss()

    def _new_board(self) -> _Board:
        counters = np.zeros((2, 16), np.int64)  # a cache line or two apart
        return _Board(
            hooks=np.zeros(self.size, np.int64),
            claims=self.claims,
            starts=[new_signal() for _ in range(self.size)],
            finished=new_signal(),
            next_item=counters[0],
            working=counters[1],
        )

    def _dismiss(self) -> None:
        if self._board and not self._board.closing:
            self._board.closing = True
            for signal in self._board.starts[1 : len(self.threads) + 1]:
                wake(signal)

    def _help(self, thread: int) -> None:
        assert self._board
        while True:
            try:
                return _serve(self._board, thread)
            except BaseException as error:
                self._error = self._error or error
                _leave(self._board)


@kernel
def _work(board: _Board, thread: int) -> None:
    # Each thread wakes two more, so that the last starts after few steps.
    for other in range(2 * thread + 1, min(2 * thread + 3, board.threads)):
        wake(board.starts[other])
    item = thread
    while item < board.items:
        board.claims[thread].item = item
        call_hook_at(board.hooks[thread])
        item = fetch_add(board.next_item, 1)


@kernel
def _leave(board: _Board) -> None:
    if fetch_add(board.working, -1) == 1:
        wake(board.finished)


@kernel
def _finish_leading(board: _Board) -> None:
    _leave(board)
    wait(board.finished)


@kernel
def _lead(board: _Board) -> None:
    _work(board, 0)
    _finish_leading(board)


@kernel
def _serve(board: _Board, thread: int) -> None:
    wait(board.starts[thread])
    while not board.closing:
        _work(board, thread)
        _leave(board)
        wait(board.starts[thread])
