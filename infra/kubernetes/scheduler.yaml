# Dask runs any code that it is sent, so only the pods of wavetasks may reach these.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wavetasks-scheduler
spec:
  replicas: 1
  selector:
    matchLabels: {app: wavetasks, role: scheduler}
  template:
    metadata:
      labels: {app: wavetasks, role: scheduler}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 1000}
      containers:
        - name: scheduler
          image: wavetasks:0.2.0
          command: [dask, scheduler, --host, 0.0.0.0, --dashboard-address, "127.0.0.1:8787"]
          securityContext: {allowPrivilegeEscalation: false}
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 1Gi}
          readinessProbe:
            tcpSocket: {port: 8786}
---
apiVersion: v1
kind: Service
metadata:
  name: wavetasks-scheduler
spec:
  type: ClusterIP
  selector: {app: wavetasks, role: scheduler}
  ports:
    - {name: dask, port: 8786}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: wavetasks
spec:
  podSelector:
    matchLabels: {app: wavetasks}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: wavetasks}
