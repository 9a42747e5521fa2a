# vLLM on GPUs that are rented by the hour, and an API that serves the same model when they are full or starting.
# Apply this file with either keda.yaml or hpa.yaml. docs/guides/gpus.md is the guide. Prices are placeholders for your own.
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: llama-70b, labels: { pool: chat } }
spec:
  model: meta-llama/Llama-3.1-70B-Instruct
  service: { name: llama-70b, port: 8000 }
  engine: vllm
  capacity:
    usdPerReplicaHour: 6
    gpusPerReplica: 2
    requestsPerReplica: 64 # The same as --max-num-seqs.
    autoscaling: { min: 0, max: 12, startup: 4m }
---
apiVersion: signalbox.dev/v1alpha1
kind: LLMBackend
metadata: { name: hosted, labels: { pool: chat } }
spec:
  model: meta-llama/Llama-3.1-70B-Instruct
  url: https://api.example.com/v1
  engine: external
  apiKeySecretRef: { name: openai, key: api-key }
  price: { inputPerMillionTokens: 0.64, outputPerMillionTokens: 0.64 }
---
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: chat }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  objective: { qualityFloor: { relative: 0.97, reference: llama-70b } }
  latency: { maxWait: 30s }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: llama-70b }
spec:
  # No `replicas`: the autoscaler owns that field.
  selector: { matchLabels: { app: llama-70b } }
  template:
    metadata:
      labels: { app: llama-70b }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '8000' }
    spec:
      terminationGracePeriodSeconds: 150
      tolerations: [{ key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }]
      containers:
        - name: vllm
          image: vllm/vllm-openai:v0.11.0
          args:
            [--model=meta-llama/Llama-3.1-70B-Instruct, --quantization=fp8, --tensor-parallel-size=2, --max-num-seqs=64]
          ports: [{ name: http, containerPort: 8000 }]
          resources: { limits: { nvidia.com/gpu: 2 } }
          readinessProbe: { httpGet: { path: /health, port: http } }
          # Routers stop calling a pod as soon as it is deleted. This pause lets its open streams finish.
          lifecycle: { preStop: { sleep: { seconds: 120 } } }
          volumeMounts: [{ name: shared-memory, mountPath: /dev/shm }]
      volumes: [{ name: shared-memory, emptyDir: { medium: Memory } }]
---
apiVersion: v1
kind: Service
metadata: { name: llama-70b }
spec:
  selector: { app: llama-70b }
  ports: [{ name: http, port: 8000 }]
