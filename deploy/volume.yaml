# Where the input and the results last, and a pod to copy them in and out through.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: overlay-data
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
apiVersion: v1
kind: Pod
metadata:
  name: overlay-files
  labels: {app: overlay-files}
spec:
  securityContext: {runAsNonRoot: true, fsGroup: 1000}
  containers:
    - name: files
      image: overlay-planner:0.1.0
      command: [sleep, infinity]
      volumeMounts:
        - {name: data, mountPath: /data}
  volumes:
    - name: data
      persistentVolumeClaim: {claimName: overlay-data}
