# wavetasks serve examples/pipeline/serve.yaml
deployments:
  - name: buoy
    recipe: ../buoy.yaml
    store: ../../out/buoy-{time}.zarr
    interval: 120
    workers: 1
    retries: 1
    timeout: 600
    catch_up: 600
    keep: 10
