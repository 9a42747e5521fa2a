# RouteLLM: a strong or a weak backend, with the threshold calibrated to a share of strong calls.
#   signalbox train --preset routellm --data train.jsonl --prices prices.json --out /models/routellm.sbx
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: routellm }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: routellm
  predictor: { model: { url: 'file:///models/routellm.sbx' } }
  objective: { threshold: { strong: large, weak: small, strongShare: 0.3 } }
