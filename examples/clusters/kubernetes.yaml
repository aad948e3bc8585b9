# Needs dask-kubernetes and its operator. The image is that of infra/Dockerfile.
cluster_class: dask_kubernetes.operator.KubeCluster
options:
  name: wavetasks
  image: wavetasks:0.2.0
adapt: {minimum: 1, maximum: 50}
