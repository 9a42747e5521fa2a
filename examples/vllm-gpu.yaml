# vLLM on your GPUs, with a hosted model for what they cannot take: long prompts, tools, images, outages and full queues.
#   kubectl create secret generic openai --from-file=api-key=KEY_FILE
#   kubectl label secret openai signalbox.dev/secret=true
#   kubectl apply -f examples/vllm-gpu.yaml
# Then label your application's pods `signalbox.dev/policy: chat`. Prices and qualities are placeholders for your own.
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: qwen-7b, labels: { pool: chat } }
spec:
  model: Qwen/Qwen2.5-7B-Instruct
  service: { name: qwen-7b, port: 8000 }
  engine: vllm
  price: { inputPerMillionTokens: 0.18, outputPerMillionTokens: 0.18 }
  maxConcurrency: 128 # Two pods of 64 sequences.
  contextWindow: 16384
  capabilities: [json]
  expected: { quality: 0.75 }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: hosted, labels: { pool: chat } }
spec:
  model: gpt-4o
  url: https://api.openai.com/v1
  engine: external
  apiKeySecretRef: { name: openai, key: api-key }
  price: { inputPerMillionTokens: 2.5, outputPerMillionTokens: 10 }
  contextWindow: 128000
  capabilities: [tools, json, vision]
  expected: { quality: 0.9 }
---
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: chat }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  # The GPUs alone are expected to keep this floor, so the hosted model serves only when it is needed.
  objective: { qualityFloor: { target: 0.7 } }
  budget: { usd: 200, per: 24h, whenSpent: Cheapest }
  latency: { maxWait: 30s }
  router: { mode: Sidecar }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: qwen-7b }
spec:
  replicas: 2
  selector: { matchLabels: { app: qwen-7b } }
  template:
    metadata:
      labels: { app: qwen-7b }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '8000' }
    spec:
      tolerations: [{ key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }]
      containers:
        - name: vllm
          image: vllm/vllm-openai:v0.11.0
          args: [--model=Qwen/Qwen2.5-7B-Instruct, --max-model-len=16384, --max-num-seqs=64]
          ports: [{ name: http, containerPort: 8000 }]
          resources: { limits: { nvidia.com/gpu: 1 } }
          readinessProbe: { httpGet: { path: /health, port: http } }
          volumeMounts: [{ name: shared-memory, mountPath: /dev/shm }]
      volumes: [{ name: shared-memory, emptyDir: { medium: Memory } }]
---
apiVersion: v1
kind: Service
metadata: { name: qwen-7b }
spec:
  selector: { app: qwen-7b }
  ports: [{ name: http, port: 8000 }]
