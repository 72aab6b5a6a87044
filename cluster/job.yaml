# Runs one labelimg command as a Kubernetes indexed job. Untested on a live cluster.
# Put the static binary from "make dist" on the volume as /data/labelimg, and keep
# "completions" equal to the N in --shard auto/N.
apiVersion: batch/v1
kind: Job
metadata:
  name: labelimg
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimitPerIndex: 2 # a shard with a bad file fails alone; needs Kubernetes 1.29
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: labelimg
          image: busybox:stable
          command: [/data/labelimg]
          args: [denoise, /data/scans, --out-dir, /data/clean, --shard, auto/8, --skip-existing]
          resources:
            limits: {cpu: "2", memory: 4Gi}
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: labelimg-data}
