# Runs the schedules. Mount the volume that your feed writes spectra to, and name it in the recipe.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wavetasks-serve
spec:
  replicas: 1
  # A pod that stops pauses the schedules, so it must be gone before the next one starts.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: wavetasks, role: serve}
  template:
    metadata:
      labels: {app: wavetasks, role: serve}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 1000}
      containers:
        - name: serve
          image: wavetasks:0.2.0
          command: [wavetasks, serve, /config/serve.yaml]
          securityContext: {allowPrivilegeEscalation: false}
          resources:
            requests: {cpu: 250m, memory: 2Gi}
            limits: {memory: 2Gi}
          envFrom:
            - secretRef: {name: wavetasks}
          volumeMounts:
            - {name: config, mountPath: /config, readOnly: true}
      volumes:
        - name: config
          configMap: {name: wavetasks}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: wavetasks
data:
  serve.yaml: |
    deployments:
      - name: storm
        recipe: recipe.yaml
        store: s3://waves/storm-{time}.zarr
        cron: "0 */6 * * *"
        scheduler: tcp://wavetasks-scheduler:8786
        retries: 2
        timeout: 3600
        catch_up: 86400
  recipe.yaml: |
    name: storm
    members: 8
    sea:
      depth: 30
      systems:
        - spectrum: {kind: jonswap, hs: 4, tp: 10}
          spreading: {kind: cos2s, s: 10}
    time: {duration: 3600, step: 0.5}
    grid: {nx: 32, ny: 32, dx: 4, dy: 4}
