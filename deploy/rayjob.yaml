# A run on Kubernetes, with the KubeRay 1.7 operator: kubectl apply -f deploy/rayjob.yaml
# Set the image to where you pushed the one from deploy/Dockerfile, and put your problem on the volume
# as cities.tsp: without it the job fails. A retry gets a new cluster, finds the run folder on the volume
# and carries on. KubeRay makes the token and gives it to every pod.
#
# The cluster starts with no worker, and the autoscaler adds those that the run asks for. They may be
# pre-empted: the run goes on with the others, or waits, and uses each replacement.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: islands-runs
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: islands-config
data:
  run.yaml: |
    problem: {file: /data/cities.tsp}
    seed: 1
    stop: {time_limit: 2h}
    runtime:
      workers: 16  # the CPUs that the autoscaler is asked for
      wait_for_workers: 1h  # with no worker for this long, the run saves and fails, and the job is retried
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: islands
spec:
  entrypoint: islands run /config/run.yaml --address auto --out /data/run --resume
  backoffLimit: 10
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    autoscalerOptions:
      version: v2
      idleTimeoutSeconds: 120
    headGroupSpec:
      serviceType: ClusterIP
      rayStartParams:
        num-cpus: "0"  # the head runs only the driver
      template:
        spec:  # it has no toleration, since losing the head costs a retry
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            fsGroup: 1000
          containers:
            - name: ray-head
              image: tsp-islands:0.2.0
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts:
                - {name: runs, mountPath: /data}
                - {name: config, mountPath: /config, readOnly: true}
          volumes:
            - name: runs
              persistentVolumeClaim: {claimName: islands-runs}
            - name: config
              configMap: {name: islands-config}
    workerGroupSpecs:
      - groupName: islands
        replicas: 0
        minReplicas: 0
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            restartPolicy: Never  # the autoscaler replaces a lost pod
            terminationGracePeriodSeconds: 10  # a worker holds nothing that must be saved
            # Change the key and the value to the taint and the label of your cluster's pre-emptible nodes.
            tolerations:
              - {key: preemptible, operator: Equal, value: "true", effect: NoSchedule}
            affinity:
              nodeAffinity:
                preferredDuringSchedulingIgnoredDuringExecution:
                  - weight: 100
                    preference:
                      matchExpressions:
                        - {key: preemptible, operator: In, values: ["true"]}
            securityContext:
              runAsNonRoot: true
              runAsUser: 1000
            containers:
              - name: ray-worker
                image: tsp-islands:0.2.0
                resources:
                  requests: {cpu: "4", memory: 8Gi}
                  limits: {cpu: "4", memory: 8Gi}
