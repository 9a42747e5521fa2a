# MixLLM: weighs predicted quality against cost and waiting time, and learns from scores and thumbs.
#   signalbox train --preset mixllm --data train.jsonl --prices prices.json --out /models/mixllm.sbx
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: mixllm }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: mixllm
  predictor: { model: { url: 'file:///models/mixllm.sbx' } }
  objective: { tradeoff: { willingnessToPay: 1.4 } }
  latency: { maxWait: 30s, penaltyWeight: 0.1 }
