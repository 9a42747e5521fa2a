# Two-stage routing: the best group of models first, then the best model in it.
#   signalbox train --preset two-stage --data train.jsonl --prices prices.json --out /models/two-stage.sbx
apiVersion: signalbox.dev/v1alpha1
kind: RoutingPolicy
metadata: { name: two-stage }
spec:
  backendSelector: { matchLabels: { pool: chat } }
  preset: two-stage
  predictor: { model: { url: 'file:///models/two-stage.sbx' } }
  objective: { bestGroup: { groups: 1 } }
