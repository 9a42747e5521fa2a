# The rule by which Prometheus Adapter offers Signalbox's gauge to an HPA. Apply it in the adapter's namespace, and
# install the adapter's chart with rules.existing=signalbox-adapter-rules. If the adapter already has rules, add this one.
apiVersion: v1
kind: ConfigMap
metadata: { name: signalbox-adapter-rules }
data:
  config.yaml: |
    externalRules:
      - seriesQuery: signalbox_backend_desired_replicas{backend_namespace!=""}
        resources: { overrides: { backend_namespace: { resource: namespace } } }
        metricsQuery: max by (backend) (<<.Series>>{<<.LabelMatchers>>})
