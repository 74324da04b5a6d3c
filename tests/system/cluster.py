"""A real Slurm of one node, on loopback, that needs neither systemd nor cgroups."""

import getpass
import os
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from harness import PATIENCE, eventually, free_port

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
DefMemPerCPU=100
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
ReturnToService=2
NodeName={host} NodeAddr={address} CPUs=4 RealMemory=4000
PartitionName=main Nodes={host} Default=YES
PartitionName=other Nodes={host}
"""


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.environment = {"SLURM_CONF": str(folder / "slurm.conf")}
        self.variables = {**os.environ, **self.environment}
        self.variables["PATH"] += ":/usr/sbin"

    def run(self, *command):
        options = {"env": self.variables, "capture_output": True, "text": True}
        return subprocess.run(command, check=True, timeout=PATIENCE, **options).stdout

    def jobs(self, job_id, columns="%T"):
        """A line for each batch job that was made for one of Abut's."""
        lines = self.run("squeue", "-h", "--states=all", f"--format=%j {columns}").splitlines()
        return [line.partition(" ")[2] for line in lines if job_id in line]

    @contextmanager
    def serve(self, *command):
        with (self.folder / f"{command[0]}.log").open("w") as log:
            process = subprocess.Popen(command, env=self.variables, stdout=log, stderr=log)
        try:
            yield
        finally:
            process.terminate()
            process.wait(PATIENCE)


@contextmanager
def start_cluster():
    # Slurm listens either everywhere or on the address of the machine's name.
    address = socket.gethostbyname(socket.gethostname())
    if not address.startswith("127."):
        pytest.skip("Slurm would listen off loopback: give this host 127.0.1.1 in /etc/hosts")
    with ExitStack() as stack:
        # munged wants every folder above its socket open to all, which pytest's are not.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        folder.chmod(0o755)
        cluster = Cluster(folder)
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(
                host=socket.gethostname().partition(".")[0],
                address=address,
                user=getpass.getuser(),
                folder=folder,
                controller_port=free_port(),
                node_port=free_port(),
            )
        )
        cluster.run("mungekey", "-c", "-k", folder / "munge.key")
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        stack.enter_context(
            cluster.serve("munged", "-F", f"--socket={folder}/munge.socket", *files)
        )
        eventually((folder / "munge.socket").exists)
        stack.enter_context(cluster.serve("slurmctld", "-D"))
        stack.enter_context(cluster.serve("slurmd", "-D"))
        eventually(lambda: cluster.run("sinfo", "-h", "--format=%T").strip() == "idle")
        try:
            yield cluster
        finally:
            cluster.run("scancel", "--me")
            eventually(lambda: not cluster.run("squeue", "-h"))
