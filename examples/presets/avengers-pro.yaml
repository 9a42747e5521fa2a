# Avengers-Pro: scores each model by its quality and cost on the nearest clusters of prompts.
#   signalbox train --preset avengers-pro --data train.jsonl --prices prices.json --out /models/avengers-pro.sbx
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: avengers-pro }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: avengers-pro
  predictor: { model: { url: 'file:///models/avengers-pro.sbx' } }
  objective: { clusterScore: { performanceWeight: 0.6 } }
