#!/usr/bin/env bash
#SBATCH --job-name=islands
#SBATCH --nodes=4
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
#
#   sbatch deploy/slurm.sh CONFIG.yaml RUN_DIR [options of islands run]
#
# Submit it from the checkout, or set START_NODE to the path of start-node.sh. RUN_DIR must be on a
# disk that every node can reach, as a requeued job may get another first node. A minute before
# its time ends, the job saves and requeues itself, and it carries on from RUN_DIR. HEAD_IP
# overrides the first node's address, for instance to choose a faster network. --exclusive gives the
# job all of a node's cores, and --mem=0 all of its memory.
set -euo pipefail

if [[ $# -lt 2 ]]; then
    echo "usage: sbatch $0 CONFIG.yaml RUN_DIR [options of islands run]" >&2
    exit 2
fi
config=$1 run_dir=$2
shift 2
start_node=${START_NODE:-$SLURM_SUBMIT_DIR/deploy/start-node.sh}
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")

# A site may have turned exporting off, and the nodes need the token and the PATH.
srun=(srun --export=ALL --nodes=1 --ntasks=1 --cpu-bind=none)

# On Debian and Ubuntu a machine knows its own name as 127.0.1.1, so another node is asked for the head's.
head_ip=${HEAD_IP:-127.0.0.1}
if [[ -z ${HEAD_IP:-} && ${#nodes[@]} -gt 1 ]]; then
    found=$("${srun[@]}" --nodelist="${nodes[1]}" getent ahostsv4 "${nodes[0]}") || true
    head_ip=$(awk '$1 !~ /^127\./ { print $1; exit }' <<<"$found")
    if [[ -z $head_ip ]]; then
        echo "${nodes[1]} knows no address of ${nodes[0]} that it can reach: set HEAD_IP" >&2
        exit 1
    fi
fi
address=$head_ip:${RAY_PORT:-6379}

# This job's own token. It reaches the nodes through srun's environment.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token

steps=()
trap 'kill "${steps[@]}" 2>/dev/null || true; wait' EXIT
start() {
    "${srun[@]}" --nodelist="$2" "$start_node" "$1" "$head_ip" &
    steps+=($!)
}

await_nodes() {
    python - "$address" "$1" <<'PYTHON'
import socket, sys, time

address, wanted, deadline = sys.argv[1], int(sys.argv[2]), time.monotonic() + 300
host, port = address.split(":")
while socket.socket().connect_ex((host, int(port))):
    if time.monotonic() > deadline:
        sys.exit(f"the Ray head did not start at {address}")
    time.sleep(0.2)

import ray

ray.init(address=address, logging_level="ERROR")
while sum(node["Alive"] for node in ray.nodes()) < wanted and time.monotonic() < deadline:
    time.sleep(0.2)
PYTHON
}

start head "${nodes[0]}"
await_nodes 1
for node in "${nodes[@]:1}"; do
    start worker "$node"
done
# The run plans for the CPUs that it finds. Nodes that take over five minutes join it later.
await_nodes "${#nodes[@]}"

islands run "$config" --address "$address" --out "$run_dir" --resume "$@" &
driver=$!
requeue=false
trap 'requeue=true; kill -TERM "$driver"' USR1
trap 'kill -TERM "$driver"' TERM INT

# A trapped signal ends the first wait early.
status=0
wait "$driver" || status=$?
if ((status > 128)); then
    status=0
    wait "$driver" || status=$?
fi
if $requeue && ((status != 0)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
