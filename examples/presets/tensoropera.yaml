# TensorOpera: the model most likely to answer best, whatever it costs.
#   signalbox train --preset tensoropera --data train.jsonl --prices prices.json --out /models/tensoropera.sbx
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: tensoropera }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: tensoropera
  predictor: { model: { url: 'file:///models/tensoropera.sbx' } }
