# OmniRouter: the least cost that keeps an average quality, within each backend's maxConcurrency.
#   signalbox train --preset omnirouter --data train.jsonl --prices prices.json --out /models/omnirouter.sbx
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: omnirouter }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: omnirouter
  predictor: { model: { url: 'file:///models/omnirouter.sbx' } }
  objective: { qualityFloor: { target: 0.8 } }
