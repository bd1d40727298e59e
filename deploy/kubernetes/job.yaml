# One bounded run, shared by four pods. Together they send exactly what one process would.
# Set the image, and keep `completions` and the count in --shard equal. See docs/scale.md.
apiVersion: batch/v1
kind: Job
metadata:
  name: headwater
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  # A pod that runs again sends its whole share again, so a failure is left to you.
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      containers:
        - name: headwater
          image: headwater:0.1.0
          args:
            - generate
            - /schema/schema.yaml
            - --rows=100000000
            - --seed=42
            - --start=2026-01-01T00:00:00Z
            - --shard=$(SHARD)/4
            - --to=kafka://kafka:9092/events?partitions=12
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            requests: { cpu: "1", memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: schema, mountPath: /schema, readOnly: true }
      volumes:
        - name: schema
          configMap: { name: headwater-schema }
