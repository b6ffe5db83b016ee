"""Start nbval's kernels as forks of a process that has imported SciPy, Matplotlib and IPython.

Those imports are a third of a notebook's time. Each kernel is still new, and imports the course.
Only `start.py test` loads this, since it needs the pinned ipykernel: with version 6 a fork fails.
"""

import multiprocessing
import os
import sys

import nbval.kernel
from jupyter_client import KernelManager
from jupyter_client.provisioning import LocalProvisioner

IMPORTED = ["scipy.stats", "matplotlib.figure", "ipykernel.kernelapp", "ipykernel.debugger"]


def run_kernel(arguments, folder):
    import matplotlib
    from ipykernel.kernelapp import IPKernelApp

    os.chdir(folder)
    matplotlib.use("module://matplotlib_inline.backend_inline")  # as a kernel does before that
    IPKernelApp.launch_instance(arguments)


class Provisioner(LocalProvisioner):
    async def launch_kernel(self, cmd, *, cwd, **_):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([*IMPORTED, __name__])
        self.fork = context.Process(target=run_kernel, args=(cmd[cmd.index("-f") :], cwd))
        self.fork.start()
        return self.connection_info

    @property
    def has_process(self):
        return hasattr(self, "fork")

    async def poll(self):
        return self.fork.exitcode

    async def wait(self):
        self.fork.join()
        return self.fork.exitcode

    async def send_signal(self, signum):
        os.kill(self.fork.pid, signum)

    async def kill(self, restart=False):
        self.fork.kill()

    async def terminate(self, restart=False):
        self.fork.terminate()


class Manager(KernelManager):
    def start_kernel(self, **options):
        self.provisioner = Provisioner(parent=self, kernel_spec=self.kernel_spec)
        super().start_kernel(**options)


def pytest_configure():
    if sys.platform == "linux":  # elsewhere a fork is unsafe, or there is none
        nbval.kernel.KernelManager = Manager
