"""A cluster class built as dask-jobqueue's are: each job has a group of workers."""

from distributed import Scheduler, SpecCluster, Worker
from distributed.deploy.spec import ProcessInterface

_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
_GROUP = ["-0", "-1"]


class Job(ProcessInterface):
    """Like a job in a queue, it does not notice that its workers have ended."""

    def __init__(self, scheduler, name):
        super().__init__()
        self.workers = [
            Worker(scheduler, name=f"{name}{suffix}", nthreads=1, **_LOOPBACK) for suffix in _GROUP
        ]

    async def start(self):
        for worker in self.workers:
            await worker
        await super().start()

    async def close(self):
        for worker in self.workers:
            await worker.close()
        await super().close()


class Queue(SpecCluster):
    def __init__(self):
        scheduler = {"cls": Scheduler, "options": _LOOPBACK}
        super().__init__(scheduler=scheduler, worker={"cls": Job, "options": {}, "group": _GROUP})

    def scale(self, n):
        return super().scale(-(-n // len(_GROUP)))

    def _new_worker_name(self, number):
        return f"job{number}"
