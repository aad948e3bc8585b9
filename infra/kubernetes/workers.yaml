# Give each worker the memory per task that `wavetasks plan` shows, and 500 MB more.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wavetasks-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app: wavetasks, role: worker}
  template:
    metadata:
      labels: {app: wavetasks, role: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 1000}
      containers:
        - name: worker
          image: wavetasks:0.2.0
          command:
            [dask, worker, "tcp://wavetasks-scheduler:8786", --nthreads, "1", --memory-limit, "0", --no-dashboard]
          securityContext: {allowPrivilegeEscalation: false}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          envFrom:
            - secretRef: {name: wavetasks}
