# Deployments for a work pool, in place of `wavetasks serve`. From the root of the repository:
#   prefect work-pool create wavetasks --type process
#   prefect deploy --all --prefect-file infra/prefect.yaml
#   prefect worker start --pool wavetasks
name: wavetasks

# The flows come from the installed package. Paths are relative to where the worker started.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

deployments:
  - name: on-demand
    entrypoint: waveflows.flows.produce
    work_pool: {name: wavetasks}

  - name: on-demand
    entrypoint: waveflows.flows.validate
    work_pool: {name: wavetasks}

  - name: buoy-in-pool
    entrypoint: waveflows.schedules.scheduled
    parameters: {config: examples/pipeline/serve.yaml, name: buoy}
    work_pool: {name: wavetasks}
    schedules:
      - {cron: "10 * * * *", timezone: UTC, active: false}
