"""Run a command beside a real Slurm of one node: `python .ci/one_node_slurm.py COMMAND...`, as root.

The daemons and the command live in new network, mount and process namespaces. They can reach nothing but their own
loopback, the machine's Slurm settings stay as they are, and every process ends with this one.
"""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

PROGRAMS = ("unshare", "ip", "mount", "mungekey", "munged", "slurmctld", "slurmd", "sbatch")


def settings(folder: Path) -> str:
    values = {
        "ClusterName": "ftsp",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmUser": "root",
        "AuthInfo": f"socket={folder}/munge.socket,cred_expire=5",  # a requeued job waits that long
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "slurmctld.pid",
        "SlurmdPidFile": folder / "slurmd.pid",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        # Nothing that needs control groups, a database or mail.
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "MpiDefault": "none",
        "MailProg": "/bin/true",
        # Jobs share the node by cores, and start and die without delay.
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=2",
        "KillWait": 2,
        "MinJobAge": 3600,  # the tests look at finished jobs
        "SlurmdParameters": "config_overrides",
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000",
        # A job in "urgent" preempts those in "cpu", which come back only if they asked to.
        "PreemptType": "preempt/partition_prio",
        "PreemptMode": "REQUEUE",
        "JobRequeue": 0,
    }
    partitions = ["cpu Default=YES PriorityTier=1", "urgent PriorityTier=2"]
    lines = [*values.items(), *(("PartitionName", f"{partition} Nodes=localhost State=UP") for partition in partitions)]
    return "".join(f"{key}={value}\n" for key, value in lines)


def node_is_idle() -> bool:
    return subprocess.run(["sinfo", "--noheader", "--format=%T"], capture_output=True).stdout.strip() == b"idle"


def start(folder: Path, command: list[str], ready: Callable[[], bool] = lambda: True) -> None:
    with (folder / f"{command[0]}.log").open("w") as log:
        subprocess.Popen(command, stdout=log, stderr=log)
    deadline = time.monotonic() + 60
    while not ready():
        if time.monotonic() > deadline:
            sys.exit(f"{command[0]} did not start:\n" + "".join(path.read_text() for path in folder.glob("*.log")))
        time.sleep(0.2)


def inside(folder: Path, command: list[str]) -> int:
    for name in ("etc", "state", "spool"):
        (folder / name).mkdir()
    (folder / "etc/slurm.conf").write_text(settings(folder))
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # Slurm resolves addresses with AI_ADDRCONFIG, which finds none while 127.0.0.1 is the only one.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    # Job steps do not inherit SLURM_CONF, so the settings must be in the usual place.
    subprocess.run(["mount", "--bind", folder / "etc", "/etc/slurm"], check=True)
    subprocess.run(["mungekey", "--create", "--keyfile", folder / "munge.key-file"], check=True)
    files = [f"--{name}={folder}/munge.{name}" for name in ("key-file", "socket", "pid-file", "seed-file")]
    start(folder, ["munged", "--foreground", "--origin=127.0.0.1", *files], (folder / "munge.socket").exists)
    start(folder, ["slurmctld", "-D"])
    start(folder, ["slurmd", "-D", "-N", "localhost"], node_is_idle)
    child = subprocess.Popen(command, env=os.environ | {"FTSP_TEST_SLURM": "1"})
    while (ended := os.wait())[0] != child.pid:  # the first process of a namespace must collect its orphans
        pass
    return os.waitstatus_to_exitcode(ended[1])


def main(arguments: list[str]) -> int:
    os.environ["PATH"] += ":/usr/sbin"
    if os.getpid() == 1 and arguments[:1] == ["--inside"]:
        return inside(Path(arguments[1]), arguments[2:])
    if not arguments:
        sys.exit(__doc__)
    if os.geteuid() != 0 or not all(map(shutil.which, PROGRAMS)):
        sys.exit("This needs root, and: apt-get install slurmctld slurmd slurm-client munge iproute2")
    with TemporaryDirectory(prefix="ftsp-slurm-") as folder:
        Path(folder).chmod(0o755)  # munged refuses a socket that others cannot reach
        private = ["unshare", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
        with subprocess.Popen([*private, sys.executable, __file__, "--inside", folder, *arguments]) as namespace:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: namespace.kill())
            return namespace.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
