# One live fleet, shared by four daemons. Set the image, and keep `replicas` and the count in --shard
# equal. The Secret and the ConfigMap are made as docs/scale.md shows. The pod-index label needs Kubernetes 1.28.
apiVersion: v1
kind: Service
metadata:
  name: headwater
spec:
  clusterIP: None
  selector: { app: headwater }
  ports:
    - { name: http, port: 3000 }
    - { name: management, port: 4001 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: headwater
spec:
  serviceName: headwater
  replicas: 4
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: headwater }
  template:
    metadata:
      labels: { app: headwater }
    spec:
      automountServiceAccountToken: false
      # A Service of this name would otherwise set HEADWATER_* variables in the pod.
      enableServiceLinks: false
      securityContext: { fsGroup: 1000 }
      containers:
        - name: headwater
          image: headwater:0.1.0
          args:
            - run
            - /schema/schema.yaml
            - --seed=42
            - --start=$(START)
            - --shard=$(SHARD)/4
            - --checkpoint=/state/checkpoint.json
            - --to=kafka://kafka:9092/events?partitions=12
            - --host=0.0.0.0
            - --port=off
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['apps.kubernetes.io/pod-index']
            - name: START
              valueFrom:
                configMapKeyRef: { name: headwater-schema, key: start }
            - name: HEADWATER_TOKEN
              valueFrom:
                secretKeyRef: { name: headwater, key: token }
          ports:
            - { name: http, containerPort: 3000 }
            - { name: management, containerPort: 4001 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: schema, mountPath: /schema, readOnly: true }
            - { name: state, mountPath: /state }
      volumes:
        - name: schema
          configMap: { name: headwater-schema }
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 1Gi }
