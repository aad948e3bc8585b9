# Needs dask-kubernetes and its operator. The image is that of infra/Dockerfile.
cluster_class: dask_kubernetes.operator.KubeCluster
options:
  # The operator names its service NAME-scheduler, and infra/kubernetes has a wavetasks-scheduler.
  name: wavetasks-run
  image: wavetasks:0.2.0
  worker_command: [dask, worker, --nthreads, "1", --memory-limit, "0"]
  # The memory per task that `wavetasks plan` shows, and 500 MB more.
  resources:
    requests: {cpu: "1", memory: 2Gi}
    limits: {memory: 2Gi}
  # The secret of docs/infra.md. Leave the keys out if the pods have a role, or the run a block.
  env:
    - {name: AWS_REGION, valueFrom: {secretKeyRef: {name: wavetasks, key: AWS_REGION}}}
    - {name: AWS_ACCESS_KEY_ID, valueFrom: {secretKeyRef: {name: wavetasks, key: AWS_ACCESS_KEY_ID}}}
    - name: AWS_SECRET_ACCESS_KEY
      valueFrom: {secretKeyRef: {name: wavetasks, key: AWS_SECRET_ACCESS_KEY}}
    - name: AWS_ENDPOINT_URL
      valueFrom: {secretKeyRef: {name: wavetasks, key: AWS_ENDPOINT_URL, optional: true}}
adapt: {minimum: 1, maximum: 50}
