# Deployments for a work pool, in place of `wavetasks serve`. From the root of the repository:
#   prefect work-pool create wavetasks --type process
#   prefect deploy --all --prefect-file infra/prefect.yaml
#   prefect worker start --pool wavetasks
name: wavetasks

# The flows come from the installed package. Paths are relative to the pool's working_dir.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

definitions:
  work_pool: &pool
    name: wavetasks
    # Without it, a worker runs each flow in a temporary folder and then deletes that.
    job_variables: {working_dir: "{{ $PWD }}"}

deployments:
  - name: on-demand
    entrypoint: waveflows.flows.produce
    work_pool: *pool

  - name: on-demand
    entrypoint: waveflows.flows.validate
    work_pool: *pool

  - name: buoy-in-pool
    entrypoint: waveflows.schedules.scheduled
    parameters: {config: examples/pipeline/serve.yaml, name: buoy}
    work_pool: *pool
    schedules:
      - {cron: "10 * * * *", timezone: UTC, active: false}
