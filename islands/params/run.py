"""The timing of a run: how often it saves, and how long it waits."""

# The caller's thread looks for signals and due writes this often, which no person notices.
TICK_SECONDS = 0.05
# After a request to stop, the epoch gets this long to end. `ray job stop` allows 3 s in all.
STOP_GRACE_SECONDS = 1.0
# Past the time limit, halted workers get so many seconds and this share of the limit to answer.
OVERDUE_SECONDS, OVERDUE_SHARE = 0.3, 0.02
# With no cost from the user's objective there is no result, so its first call gets this long instead.
FIRST_COST_SECONDS = 0.4
# A call of the user's code cannot be halted. It is waited for this long, so that most end before `solve`.
USER_CODE_GRACE_SECONDS = 0.3
# Saving may take so many seconds and this share past the limit. If it needs more, the search ends sooner.
SAVING_SECONDS, SAVING_SHARE = 0.2, 0.02
# The time for each city to check and print a result, and to write its files, as measured.
RESULT_SECONDS_A_CITY, FILES_SECONDS_A_CITY = 5e-7, 3.5e-6
# The same for the files of a very large problem, which has no spreadsheet and no list in `result.json`.
ARRAYS_SECONDS_A_CITY = 2e-7
# A step that comes before the first epoch says how far it is this often.
PROGRESS_SECONDS = 2.0
# `timeout` and the like signal both a process and its group. Within this time that is one signal.
SIGNAL_ECHO_SECONDS = 0.02

# Attempts at one epoch, after which a fault is taken to be there for good.
ATTEMPTS = 4
# Snapshots stop the workers, so they take this share of the run at most, with at least this pause.
SNAPSHOT_SHARE, SHORTEST_SNAPSHOT_PAUSE = 0.005, 0.5
# What the first snapshot is expected to take, for each city of each tour: from one worker, and from
# several, which may have to send it over a gigabit network.
SNAPSHOT_SECONDS_A_CITY, REMOTE_SNAPSHOT_SECONDS_A_CITY = 3e-9, 4e-8
# `best.tour` is rewritten in this share of the run at most, with at least this pause.
BEST_TOUR_SHARE, SHORTEST_BEST_TOUR_PAUSE = 0.02, 0.2
# A checkpoint that is due waits this long for a fresh snapshot, and then makes do with the last one.
FRESH_SNAPSHOT_SECONDS = 1.0

# Epochs may take milliseconds, so after this many the log lists the islands only once in so many seconds.
DETAILED_EPOCHS, DETAIL_SECONDS = 1000, 1.0
# A result keeps this many rows at most, so that memory does not grow over days.
HISTORY_ROWS = 10_000
# Lines of the log that wait in memory for a full disk to take them.
MOST_PENDING_LOG_BYTES = 64 << 20

# An experiment's tables are kept current in this share of its time, so that they do not slow its runs.
TABLE_REFRESH_SHARE = 0.02

# `solve_many` starts no processes for less work than this, as each takes most of a second to start.
POOL_WORTHY_SECONDS = 2.0
# It sends problems in jobs of about this length, which hides the round trip and still ends evenly.
JOB_SECONDS = 0.2
