# From the top of the checkout: docker build -f deploy/Dockerfile -t tsp-islands:0.2.0 .
FROM python:3.11-slim

# KubeRay's probes need wget, and its job submission needs the dashboard of ray[default].
RUN apt-get update \
    && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 islands

WORKDIR /source
COPY pyproject.toml README.md ./
COPY islands islands
COPY examples examples
COPY configs configs
RUN pip install --no-cache-dir . "ray[default]==2.61.0"

ENV RAY_AUTH_MODE=token \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=disabled \
    RAY_worker_niceness=0

USER 1000:1000
WORKDIR /home/islands

# Kernels are kept for each kind of processor. Naming one (any x86-64 server since 2013) lets every
# node use those compiled here. On Arm, build with --build-arg CPU=generic.
ARG CPU=x86-64-v3
ENV NUMBA_CPU_NAME=$CPU \
    NUMBA_CPU_FEATURES="" \
    ISLANDS_CACHE_DIR=/home/islands/.cache/islands
RUN islands warmup

CMD ["islands", "--help"]
