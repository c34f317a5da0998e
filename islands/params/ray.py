"""How long the Ray backend waits, and when it gives a worker up."""

# For a cluster to answer, and for a private Ray or a Ray Client's server to start. Each takes seconds.
CONNECT_SECONDS, START_SECONDS = 30.0, 120.0
# For a cluster's port to accept a connection. A wrong address should be refused quickly.
PORT_SECONDS = 5.0
# A process that is about to end waits only this long for Ray to shut down.
EXITING_SECONDS = 0.15
# No call to Ray blocks for longer, so that another thread can always close the session soon.
LONGEST_BLOCK_SECONDS = 0.1

# The default wait for a free CPU. An autoscaler may need many minutes for a machine and its image.
WAIT_FOR_WORKERS_SECONDS = 1800.0
# The log says that it is waiting after the first if the cluster has no CPU, and after the second if all are
# taken. They may be taken by this run's own actors, which need some seconds to start.
NO_CPU_NOTE_SECONDS, BUSY_CPU_NOTE_SECONDS = 2.0, 10.0
# An actor that is meant for one node and has not started by then has probably lost its CPUs to another job.
SCHEDULE_SECONDS = 15.0
# Ray takes back the CPUs of finished tasks, and says so, within this time.
SETTLE_SECONDS = 1.5
# An autoscaler is asked for at most so many more CPUs at once, as each is a waiting task.
LARGEST_DEMAND = 1000
# With no limit on its workers, an experiment queues runs for as many cores again as it has, or these.
FEWEST_QUEUED_CORES = 16
# For a worker to be ready. A new node must compile the kernels and fetch the problem.
PREPARE_SECONDS = 600.0
# Once one worker is ready, the run waits this long for the others. Those that come later still join.
STRAGGLER_SECONDS = 5.0
# After so many failed starts in a row, new actors are asked for only once in so many seconds.
FAILED_STARTS, RETRY_SECONDS = 3, 60.0
# Looking for new workers asks the cluster, which is too slow to do in every epoch.
REVIEW_SECONDS = 1.0

# An actor's threads: for a task, two more that wait for it, a heartbeat, and the call that drops them all.
ACTOR_THREADS = 5
# How often a busy worker is asked whether its task is running.
HEARTBEAT_SECONDS = 2.0
# A worker has hung after this long with no sign of life, or so many of the longest call of user code.
SILENT_SECONDS, SILENT_CALLS = 30.0, 3
# The user's code may also loop for ever. It has after this long, or so many of the longest call.
NO_REPLY_SECONDS, NO_REPLY_CALLS = 90.0, 10

# Python calls that mostly take this long make an epoch far longer than a round trip to Ray. `auto` moves to
# Ray once they have taken so many seconds in all, so that a short run does not pay for its start.
SLOW_CALL_SECONDS, SLOW_CALLS_IN_ALL_SECONDS = 0.0002, 2.0
# If every call takes this long, the first epochs alone outlast Ray's start, so `auto` moves at once.
VERY_SLOW_CALL_SECONDS = 0.004

# Up to so many workers fetch each other's changes to the edge table. For more, the driver sums them first.
FAN_IN = 32
# Arrays from this size stay in Ray's store, where the workers of a node share one copy.
SHARED_ARRAY_BYTES = 1 << 16
