# Routing among the simulated models, for kind or minikube:
#   skaffold dev -p simulated --port-forward
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: small, labels: { pool: chat } }
spec:
  model: small
  service: { name: small, port: 8000 }
  engine: vllm
  price: { inputPerMillionTokens: 0.1, outputPerMillionTokens: 0.1 }
  maxConcurrency: 16
  expected: { quality: 0.6 }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: medium, labels: { pool: chat } }
spec:
  model: medium
  service: { name: medium, port: 8000 }
  engine: vllm
  price: { inputPerMillionTokens: 0.6, outputPerMillionTokens: 0.6 }
  maxConcurrency: 16
  expected: { quality: 0.8 }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: large, labels: { pool: chat } }
spec:
  model: large
  service: { name: large, port: 8000 }
  engine: vllm
  price: { inputPerMillionTokens: 5, outputPerMillionTokens: 5 }
  maxConcurrency: 16
  expected: { quality: 0.95 }
---
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: chat }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  objective: { qualityFloor: { target: 0.75 } }
  budget: { usd: 10, per: 24h }
