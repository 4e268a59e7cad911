# A sweep on KubeRay 1.6 or later. docs/sweeps.md has the steps.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: overlay-sweep
spec:
  # A RayJob uploads nothing, so the input must be on the volume.
  entrypoint: >-
    overlay sweep /data/my-network.xlsx dem=low,high --out /data/june tracking.uri=sqlite:////data/mlflow.db
  # Each new try has a new cluster, and resumes the sweep.
  backoffLimit: 2
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    # KubeRay makes a secret, and gives its token to the head, the workers and the pod that submits the job.
    authOptions: {mode: token}
    headGroupSpec:
      # The head's cores are for the driver.
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          securityContext: {runAsNonRoot: true, fsGroup: 1000}
          # The volume can be mounted on one machine at a time.
          affinity:
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - labelSelector:
                    matchLabels: {app: overlay-files}
                  topologyKey: kubernetes.io/hostname
          containers:
            - name: ray-head
              image: overlay-planner:0.1.0
              resources:
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts:
                - {name: data, mountPath: /data}
          volumes:
            - name: data
              persistentVolumeClaim: {claimName: overlay-data}
    workerGroupSpecs:
      - groupName: solvers
        replicas: 2
        minReplicas: 2
        maxReplicas: 2
        rayStartParams: {}
        template:
          spec:
            securityContext: {runAsNonRoot: true}
            containers:
              - name: ray-worker
                image: overlay-planner:0.1.0
                # Ray places tasks by these limits.
                resources:
                  limits: {cpu: "4", memory: 8Gi}
