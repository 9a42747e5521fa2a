# KEDA keeps the Deployment at the number of replicas that Signalbox asks for, down to none.
# Set serverAddress to a Prometheus that scrapes the Signalbox operator, and backend_namespace to the backend's.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: llama-70b }
spec:
  scaleTargetRef: { name: llama-70b }
  minReplicaCount: 0
  maxReplicaCount: 12
  pollingInterval: 5
  # Signalbox has already waited before it asks for fewer replicas, so KEDA and its HPA need not.
  cooldownPeriod: 0
  advanced:
    horizontalPodAutoscalerConfig:
      # By default the HPA ignores a change of up to a tenth. Remove `tolerance` before Kubernetes 1.35.
      behavior:
        scaleUp: { tolerance: '0' }
        scaleDown: { tolerance: '0', stabilizationWindowSeconds: 0 }
  triggers:
    - type: prometheus
      metricType: AverageValue
      metadata:
        serverAddress: http://prometheus.monitoring.svc:9090
        query: max(signalbox_backend_desired_replicas{backend="llama-70b", backend_namespace="default"})
        threshold: '1'
        # The gauge is absent while the figure is unknown. That must hold the replicas, and not read as zero.
        ignoreNullValues: 'false'
