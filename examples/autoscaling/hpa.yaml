# A HorizontalPodAutoscaler keeps the Deployment at the number of replicas that Signalbox asks for.
# It reads the gauge through Prometheus Adapter, which needs the rule in prometheus-adapter.yaml.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: llama-70b }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: llama-70b }
  # Before Kubernetes 1.37, set this and the backend's capacity.autoscaling.min to 1.
  minReplicas: 0
  maxReplicas: 12
  metrics:
    - type: External
      external:
        metric:
          name: signalbox_backend_desired_replicas
          selector: { matchLabels: { backend: llama-70b } }
        target: { type: AverageValue, averageValue: '1' }
  # Signalbox has already waited before it asks for fewer replicas, so the HPA need not.
  # By default the HPA ignores a change of up to a tenth. Remove `tolerance` before Kubernetes 1.35.
  behavior:
    scaleUp: { tolerance: '0' }
    scaleDown: { tolerance: '0', stabilizationWindowSeconds: 0 }
