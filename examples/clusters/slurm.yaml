# Needs dask-jobqueue, and wavetasks in the environment that the jobs start in.
cluster_class: dask_jobqueue.SLURMCluster
options:
  queue: normal
  cores: 16
  processes: 16
  memory: 32GB
  walltime: 02:00:00
  scheduler_options: {dashboard_address: "127.0.0.1:0"}
workers: 64
