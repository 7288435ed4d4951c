"""Run a student's cells in a kernel that can be given up on. It is not a sandbox."""

import os
import queue
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

START_SECONDS = 120
ENVIRONMENT = {
    "MPLBACKEND": "agg",  # a figure's window would wait to be closed
    "PIP_NO_INDEX": "1",  # a stray `%pip install` must not change what the next student runs on
    "BITBAND_OFFLINE": "1",
}


@dataclass(frozen=True)
class Limits:
    """How long one cell may take, and how much memory the kernel may hold."""

    seconds: float = 30
    megabytes: float = 2000


class KernelLostError(Exception):
    """A cell passed a limit or ended the kernel, which is of no further use."""


@dataclass(frozen=True)
class Kernel:
    manager: KernelManager
    client: BlockingKernelClient
    process: psutil.Process

    def run(self, code: str, limits: Limits) -> str | None:
        """Run `code`, and return the name of the exception that it raised, if any."""
        self.client.execute(code, store_history=False, allow_stdin=False, stop_on_error=False)
        deadline = time.monotonic() + limits.seconds
        while time.monotonic() < deadline:
            with suppress(queue.Empty):
                reply = self.client.get_shell_msg(timeout=0.1)["content"]
                # After exit() the kernel still replies, and would die during an innocent cell.
                if any(item["source"] == "ask_exit" for item in reply.get("payload", ())):
                    raise KernelLostError("ended the kernel")
                return None if reply["status"] == "ok" else str(reply.get("ename", "an error"))
            if not self.manager.is_alive():
                raise KernelLostError("ended the kernel")
            with suppress(psutil.NoSuchProcess):
                if self.process.memory_info().rss > limits.megabytes * 2**20:
                    raise KernelLostError(f"used more than {limits.megabytes:g} MB")
        raise KernelLostError(f"ran for more than {limits.seconds:g} s")


@contextmanager
def fresh_kernel() -> Iterator[Kernel]:
    """Start a kernel of this same Python in an empty folder, and kill it afterwards."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # With no folders to search, "python3" cannot be some other environment's kernel.
        manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        manager.start_kernel(
            cwd=folder,
            env={**os.environ, **ENVIRONMENT, "IPYTHONDIR": os.path.join(folder, ".ipython")},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        client = manager.blocking_client()
        try:
            # Outputs earn no marks, and an endless print would fill our memory: do not listen.
            client.start_channels(iopub=False, stdin=False, hb=False, control=False)
            process = psutil.Process(getattr(manager.provisioner, "pid", None))
            kernel = Kernel(manager, client, process)
            kernel.run("pass", Limits(seconds=START_SECONDS))
            yield kernel
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)
