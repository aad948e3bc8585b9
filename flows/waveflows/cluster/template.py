"""What the process that forks local workers imports, once for all of them. Nothing else does."""

from waveflows.importing import uncollected

with uncollected():
    import distributed.nanny  # noqa: F401
    import prefect.task_engine  # noqa: F401
    import prefect_dask  # noqa: F401

    import waveflows.flows  # noqa: F401  # each task comes with its flow
    from wavestore import forks

forks.declare_no_threads()
