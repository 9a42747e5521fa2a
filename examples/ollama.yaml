# Two models in an Ollama on this machine:
#   ollama pull llama3.2:1b && ollama pull llama3.1:8b
#   signalbox serve -f examples/ollama.yaml
# Local models have no bill, so the prices stand for their share of your hardware. Only their ratio matters here.
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: small, labels: { pool: chat } }
spec:
  model: llama3.2:1b
  url: http://127.0.0.1:11434/v1
  engine: external # Ollama has no queue gauges.
  price: { inputPerMillionTokens: 0.03, outputPerMillionTokens: 0.03 }
  expected: { quality: 0.55 }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: large, labels: { pool: chat } }
spec:
  model: llama3.1:8b
  url: http://127.0.0.1:11434/v1
  engine: external
  price: { inputPerMillionTokens: 0.18, outputPerMillionTokens: 0.18 }
  expected: { quality: 0.8 }
---
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: chat }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  # POST /v1/feedback teaches the router which prompts the small model can take.
  objective: { qualityFloor: { target: 0.7 } }
