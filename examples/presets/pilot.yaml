# PILOT: the most quality that a budget buys.
#   signalbox train --preset pilot --data train.jsonl --prices prices.json --out /models/pilot.sbx
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: pilot }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: pilot
  predictor: { model: { url: 'file:///models/pilot.sbx' } }
  budget: { usd: 50, per: 24h, whenSpent: Cheapest }
