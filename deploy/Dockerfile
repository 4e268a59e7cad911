# One image for the head, the workers and the pod that submits the job. Build it from the top of a checkout:
#   docker build --file deploy/Dockerfile --tag overlay-planner:0.1.0 .
FROM python:3.11-slim-bookworm

# KubeRay's health probes call wget, and `kubectl cp` needs tar, which the base has.
RUN apt-get update && apt-get install --yes --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

RUN --mount=type=bind,target=/source \
    pip install --no-cache-dir --constraint /source/constraints.txt "/source[maps]"

RUN useradd --create-home --uid 1000 planner
USER 1000
WORKDIR /home/planner

# Without this file and these variables, a Ray head calls cloud metadata addresses and its makers.
RUN echo '{}' > ray_bootstrap_config.yaml
ENV RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL="" MLFLOW_DISABLE_TELEMETRY=true

# So that no pod spends its first minutes compiling. One that lands on another kind of processor still does.
RUN python -m overlay_planner.pipeline.compile_kernels
