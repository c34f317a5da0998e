"""Times two real Ray nodes of one core each, and compares them with the model of critical_path.py.

    python benchmarks/nodes.py FILE [--delays 0 1 10] [--keywords JSON]

Run it as root on Linux, with nothing else running. Each node is in a network namespace of its own, and this
process carries their packets across after the delay, since not every kernel has netem.
"""

import argparse
import json
import os
import queue
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

import scaling

from tests.network import Network

HEAD, WORKER = "192.0.2.1", "192.0.2.2"
LARGEST_PACKET = 65_000  # few packets, so that carrying them takes little from the two cores

# A device belongs to the namespace in which it is opened, so a child opens it there and hands it over.
OPEN_DEVICE = """
import fcntl, os, socket, struct
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x1, 0x1000
device = os.open("/dev/net/tun", os.O_RDWR)
fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", b"cable", IFF_TUN | IFF_NO_PI))
socket.send_fds(socket.socket(fileno=0), [b"."], [device])
"""


def open_device(network, address):
    """Give a namespace a network device whose packets this process reads and writes."""
    ours, theirs = socket.socketpair()
    with ours, theirs:
        subprocess.run([*network.prefix, sys.executable, "-c", OPEN_DEVICE], stdin=theirs, check=True)
        _, [device], _, _ = socket.recv_fds(ours, 1, 1)
    for command in (f"address add {address}/24 dev cable", f"link set cable mtu {LARGEST_PACKET} up"):
        subprocess.run([*network.prefix, "ip", *command.split()], check=True)
    return device


class Cable:
    def __init__(self, one, other):
        self.delay = 0.0
        for source, target in ((one, other), (other, one)):
            packets = queue.SimpleQueue()
            threading.Thread(target=self._read, args=[source, packets], daemon=True).start()
            threading.Thread(target=self._write, args=[target, packets], daemon=True).start()

    def _read(self, device, packets):
        while packet := os.read(device, LARGEST_PACKET):
            packets.put((time.monotonic() + self.delay, packet))

    def _write(self, device, packets):
        while True:
            due, packet = packets.get()
            if (wait := due - time.monotonic()) > 0:
                time.sleep(wait)
            os.write(device, packet)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--delays", type=float, nargs="+", default=[0, 1, 10], help="in ms, each way")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--keywords", type=json.loads, default={}, help="of solve, as a JSON object")
    options = parser.parse_args()
    path, seeds = options.file.resolve(), range(1, options.seeds + 1)
    with Network() as head, Network() as worker:
        cable = Cable(open_device(head, HEAD), open_device(worker, WORKER))
        token = {"RAY_AUTH_TOKEN": head.env["RAY_AUTH_TOKEN"]}
        for network, role in ((head, "head"), (worker, "worker")):
            network.start_node(ROOT / "deploy/start-node.sh", role, HEAD, "--num-cpus=1", env=token)

        def on_nodes(seed):
            given = json.dumps({"seed": seed, "workers": 2, "address": f"{HEAD}:6379"} | options.keywords)
            command = [*head.prefix, sys.executable, "-c", scaling.SOLVE, path, given]
            return json.loads(subprocess.check_output(command, env=os.environ | head.env))

        print("| delay ms | threads s | two nodes s | model s | MB sent | same tour |\n" + "|---" * 6 + "|")
        for delay in options.delays:
            cable.delay = delay / 1000
            runs = scaling.in_turn(
                seeds,
                threads=lambda seed: scaling.timed(path, seed=seed, workers=2, **options.keywords),
                nodes=on_nodes,
                model=lambda seed, delay=delay: scaling.modelled(
                    path, options.keywords, seed=seed, cores=2, nodes=2, delay=delay
                ),
            )
            cells = [f"{scaling.average(each, 'search'):.2f}" for each in runs.values()]
            is_same = [run["tour"] for run in runs["nodes"]] == [run["tour"] for run in runs["threads"]]
            sent = scaling.average(runs["model"], "megabytes")
            print(f"| {delay:g} | {' | '.join(cells)} | {sent:.1f} | {is_same} |", flush=True)


if __name__ == "__main__":
    main()
