apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: one-model }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  objective: { qualityFloor: { relative: 0.9725, reference: large } }
  latency: { maxWait: 30s }
