# The backends for the policies in this folder. Each policy has its preset's name:
#   signalbox serve -f examples/presets --policy arch-router
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: small, labels: { pool: chat } }
spec:
  model: small
  url: http://127.0.0.1:8000/v1
  price: { inputPerMillionTokens: 0.1, outputPerMillionTokens: 0.1 }
  expected: { quality: 0.6 }
  # TensorOpera's prompt adaptor; any policy honours it.
  promptAdaptor: { system: Answer briefly. }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: medium, labels: { pool: chat } }
spec:
  model: medium
  url: http://127.0.0.1:8001/v1
  price: { inputPerMillionTokens: 0.6, outputPerMillionTokens: 0.6 }
  expected: { quality: 0.8 }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: large, labels: { pool: chat } }
spec:
  model: large
  url: http://127.0.0.1:8002/v1
  price: { inputPerMillionTokens: 5, outputPerMillionTokens: 5 }
  expected: { quality: 0.95 }
