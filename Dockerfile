# docker build -t assemble-post .
ARG BASE=debian:bookworm-slim

FROM $BASE AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates g++ python3-dev python3-venv zlib1g-dev
COPY . /source
RUN python3 -m venv /opt/assemble-post && /opt/assemble-post/bin/pip install --no-cache-dir /source

FROM $BASE
# Nextflow measures a task with ps.
RUN apt-get update \
    && apt-get install -y --no-install-recommends procps python3 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/assemble-post /opt/assemble-post
ENV PATH=/opt/assemble-post/bin:$PATH
# No ENTRYPOINT, since workflow engines start a shell of their own.
CMD ["assemble-post", "--help"]
