# Adds Llama 3.1 8B on one H100. It keeps a replica, since a pool with no pods cannot be auditioned.
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: small, labels: { pool: chat } }
spec:
  model: Meta-Llama-3.1-8B-Instruct
  service: { name: small, port: 8000 }
  capacity:
    usdPerReplicaHour: 3
    requestsPerReplica: 128
    autoscaling: { min: 1, max: 20, startup: 4m }
---
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: two-models }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  objective: { qualityFloor: { relative: 0.9725, reference: large } }
  latency: { maxWait: 30s }
  learning: { judge: { backend: api }, audition: {} }
