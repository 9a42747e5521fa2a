# Two vLLM servers on this machine:
#   CUDA_VISIBLE_DEVICES=0 vllm serve Qwen/Qwen2.5-1.5B-Instruct --port 8000
#   CUDA_VISIBLE_DEVICES=1 vllm serve Qwen/Qwen2.5-7B-Instruct --port 8001
#   signalbox serve -f examples/vllm-local.yaml
# Add --prometheus URL if a Prometheus scrapes them, and the router will also see other callers' queues.
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: small, labels: { pool: chat } }
spec:
  model: Qwen/Qwen2.5-1.5B-Instruct
  url: http://127.0.0.1:8000/v1
  engine: vllm
  price: { inputPerMillionTokens: 0.04, outputPerMillionTokens: 0.04 }
  contextWindow: 32768
  expected: { quality: 0.6 }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: large, labels: { pool: chat } }
spec:
  model: Qwen/Qwen2.5-7B-Instruct
  url: http://127.0.0.1:8001/v1
  engine: vllm
  price: { inputPerMillionTokens: 0.18, outputPerMillionTokens: 0.18 }
  contextWindow: 32768
  expected: { quality: 0.8 }
---
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: chat }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  objective: { qualityFloor: { target: 0.72 } }
  latency: { maxWait: 30s }
