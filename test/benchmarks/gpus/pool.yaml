# Llama 3.1 70B on two H100s at $3 an hour each, and an API that charges twice what a full replica costs on mmlu-pro.
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: large, labels: { pool: chat } }
spec:
  model: Meta-Llama-3.1-70B-Instruct
  service: { name: large, port: 8000 }
  capacity:
    usdPerReplicaHour: 6
    gpusPerReplica: 2
    requestsPerReplica: 64
    autoscaling: { min: 0, max: 20, startup: 4m }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: api, labels: { pool: chat } }
spec:
  model: Meta-Llama-3.1-70B-Instruct
  url: https://api.example.com/v1
  engine: external
  price: { inputPerMillionTokens: 0.635, outputPerMillionTokens: 0.635 }
