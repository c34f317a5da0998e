#!/usr/bin/env bash
# Start one node of a Ray cluster by hand. It runs until this script is stopped.
#
#   start-node.sh head HEAD_IP [options of ray start]
#   start-node.sh worker HEAD_IP [options of ray start]
#
# HEAD_IP is the head's address on a private network. Every node needs the same token, in
# RAY_AUTH_TOKEN or in ~/.ray/auth_token. The head makes that file if there is none: copy it to the
# workers. RAY_PORT changes the head's port from 6379.
set -euo pipefail

if [[ $# -lt 2 || ($1 != head && $1 != worker) ]]; then
    echo "usage: $0 head|worker HEAD_IP [options of ray start]" >&2
    exit 2
fi
role=$1 head_ip=$2 port=${RAY_PORT:-6379}
shift 2

export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled
export RAY_worker_niceness=0

token_file=${RAY_AUTH_TOKEN_PATH:-$HOME/.ray/auth_token}
if [[ -z ${RAY_AUTH_TOKEN:-} && ! -s $token_file ]]; then
    if [[ $role == worker ]]; then
        echo "no token: copy the head's ~/.ray/auth_token to $token_file, or set RAY_AUTH_TOKEN" >&2
        exit 2
    fi
    mkdir -p "$(dirname "$token_file")"
    (umask 077 && od -An -N32 -tx1 /dev/urandom | tr -d ' \n' >"$token_file")
    echo "made $token_file: copy it to each worker" >&2
fi

islands warmup --quiet

umask 077  # Ray's logs, in a folder that it opens to all users, hold what the user's code prints

if [[ $role == head ]]; then
    exec ray start --block --head --node-ip-address="$head_ip" --port="$port" --include-dashboard=false "$@"
fi
exec ray start --block --address="$head_ip:$port" "$@"
