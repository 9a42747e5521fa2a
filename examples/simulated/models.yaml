# Three simulated model servers, which need no GPU. They run from Signalbox's own image; Skaffold fills in its tag.
apiVersion: apps/v1
kind: Deployment
metadata: { name: small }
spec:
  replicas: 1
  selector: { matchLabels: { app: small } }
  template:
    metadata:
      labels: { app: small }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '8000' }
    spec:
      securityContext: { runAsNonRoot: true, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: model
          image: signalbox
          imagePullPolicy: IfNotPresent
          args:
            [simulated-model, --host=0.0.0.0, --model=small, --quality=0.6, --tokens-per-second=200, --concurrency=8]
          ports: [{ name: http, containerPort: 8000 }]
          readinessProbe: { httpGet: { path: /metrics, port: http } }
          resources: { requests: { cpu: 20m, memory: 96Mi }, limits: { memory: 256Mi } }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
---
apiVersion: v1
kind: Service
metadata: { name: small }
spec:
  selector: { app: small }
  ports: [{ name: http, port: 8000 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: medium }
spec:
  replicas: 1
  selector: { matchLabels: { app: medium } }
  template:
    metadata:
      labels: { app: medium }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '8000' }
    spec:
      securityContext: { runAsNonRoot: true, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: model
          image: signalbox
          imagePullPolicy: IfNotPresent
          args:
            [simulated-model, --host=0.0.0.0, --model=medium, --quality=0.8, --tokens-per-second=80, --concurrency=8]
          ports: [{ name: http, containerPort: 8000 }]
          readinessProbe: { httpGet: { path: /metrics, port: http } }
          resources: { requests: { cpu: 20m, memory: 96Mi }, limits: { memory: 256Mi } }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
---
apiVersion: v1
kind: Service
metadata: { name: medium }
spec:
  selector: { app: medium }
  ports: [{ name: http, port: 8000 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: large }
spec:
  replicas: 1
  selector: { matchLabels: { app: large } }
  template:
    metadata:
      labels: { app: large }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '8000' }
    spec:
      securityContext: { runAsNonRoot: true, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: model
          image: signalbox
          imagePullPolicy: IfNotPresent
          args:
            [simulated-model, --host=0.0.0.0, --model=large, --quality=0.95, --tokens-per-second=30, --concurrency=8]
          ports: [{ name: http, containerPort: 8000 }]
          readinessProbe: { httpGet: { path: /metrics, port: http } }
          resources: { requests: { cpu: 20m, memory: 96Mi }, limits: { memory: 256Mi } }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
---
apiVersion: v1
kind: Service
metadata: { name: large }
spec:
  selector: { app: large }
  ports: [{ name: http, port: 8000 }]
