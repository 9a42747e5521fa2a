{{- $name := include "signalbox.fullname" . }}
{{- if not .Values.certManager.enabled }}
# The operator fills it. It is in the chart so that an uninstall removes it.
apiVersion: v1
kind: Secret
metadata:
  {{- include "signalbox.metadata" (list . "-tls") | nindent 2 }}
type: Opaque
{{- else }}
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  {{- include "signalbox.metadata" (list . "") | nindent 2 }}
spec:
  secretName: {{ $name }}-tls
  dnsNames: [{{ include "signalbox.serviceHost" . }}]
  issuerRef: {{ .Values.certManager.issuerRef | default (dict "name" $name) | toJson }}
{{- if not .Values.certManager.issuerRef }}
---
# A lasting authority, because routers must still trust the operator after its certificate is renewed.
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  {{- include "signalbox.metadata" (list . "") | nindent 2 }}
spec:
  ca: {secretName: {{ $name }}-ca}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  {{- include "signalbox.metadata" (list . "-ca") | nindent 2 }}
spec:
  isCA: true
  commonName: Signalbox CA
  secretName: {{ $name }}-ca
  duration: 87600h
  privateKey: {rotationPolicy: Never}
  issuerRef: {name: {{ $name }}-self-signed}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  {{- include "signalbox.metadata" (list . "-self-signed") | nindent 2 }}
spec:
  selfSigned: {}
{{- end }}
{{- end }}
