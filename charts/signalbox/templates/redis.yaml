{{- if include "signalbox.bundledRedis" . }}
{{- $name := printf "%s-redis" (include "signalbox.fullname" .) }}
{{- $selector := include "signalbox.selector" (list . "redis") }}
{{- if not .Values.redis.existingSecret }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "signalbox.metadata" (list . "-redis") | nindent 2 }}
data:
  password: {{ lookup "v1" "Secret" .Release.Namespace $name | dig "data" "password" (randAlphaNum 40 | b64enc) | quote }}
---
{{- end }}
apiVersion: v1
kind: Service
metadata:
  {{- include "signalbox.metadata" (list . "-redis") | nindent 2 }}
spec:
  selector:
    {{- $selector | nindent 4 }}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "signalbox.metadata" (list . "-redis") | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ $name }}
  selector:
    matchLabels:
      {{- $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- $selector | nindent 8 }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      securityContext: {{ toJson .Values.redis.podSecurityContext }}
      nodeSelector: {{ toJson .Values.redis.nodeSelector }}
      tolerations: {{ toJson .Values.redis.tolerations }}
      containers:
        - name: redis
          image: {{ quote .Values.redis.image }}
          # The namespaces' users stay in the ACL file from one start to the next. The default user is written afresh.
          command:
            - sh
            - -ec
            - |
              hash=`printf %s "$REDIS_PASSWORD" | sha256sum | cut -d ' ' -f 1`
              touch /data/users.acl
              sed '/^user default /d' /data/users.acl > /data/users.new
              echo "user default on #$hash ~* &* +@all" >> /data/users.new
              mv /data/users.new /data/users.acl
              exec redis-server --dir /data --aclfile /data/users.acl --appendonly yes --save ''
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: {{ include "signalbox.redisSecret" . | quote }}, key: password}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 2
          livenessProbe:
            tcpSocket: {port: redis}
            failureThreshold: 6
          resources: {{ toJson .Values.redis.resources }}
          securityContext:
            {{- include "signalbox.containerSecurity" . | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
  {{- with .Values.redis.persistence }}
  {{- if .enabled }}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ quote .size }}}
  {{- else }}
      volumes:
        - {name: data, emptyDir: {}}
  {{- end }}
  {{- end }}
{{- end }}
