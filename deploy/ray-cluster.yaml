# Machines that you can reach by SSH, started with Ray's cluster launcher. From the top of the checkout:
#
#   pip wheel --no-deps --wheel-dir dist .
#   ray up deploy/ray-cluster.yaml
#   ray rsync-up deploy/ray-cluster.yaml cities.tsp cities.tsp
#   ray exec deploy/ray-cluster.yaml --tmux \
#     '~/islands-env/bin/islands solve cities.tsp --address auto --workers 48 --time-limit 1h --out run --resume'
#
# Set the addresses, which should be on a private network, the user and the key. Set --workers to the cores
# of all the machines: ray up returns when the head is ready, and the others join the run as they come up.
cluster_name: islands
auth_mode: token  # ray up makes a token if you have none, and sends it to every node

provider:
  type: local
  head_ip: 10.0.0.1
  worker_ips: [10.0.0.2, 10.0.0.3]

auth:
  ssh_user: islands
  ssh_private_key: ~/.ssh/id_ed25519

file_mounts:
  ~/islands-dist: ./dist

setup_commands:
  - python3.11 -m venv ~/islands-env
  - ~/islands-env/bin/pip install ~/islands-dist/tsp_islands-*.whl 'ray[default]==2.61.0'
  - ~/islands-env/bin/islands warmup
  # The launcher runs `ray` in a login shell.
  - grep -q islands-env ~/.bashrc || echo 'export PATH=~/islands-env/bin:$PATH' >> ~/.bashrc

# To change a running cluster, use ray down and then ray up. The umask keeps Ray's logs from other users.
head_start_ray_commands:
  - >-
    umask 077 &&
    RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled RAY_worker_niceness=0
    ~/islands-env/bin/ray start --head --port=6379 --include-dashboard=false
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - >-
    umask 077 &&
    RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_worker_niceness=0
    ~/islands-env/bin/ray start --address=$RAY_HEAD_IP:6379
