FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml requirements.lock README.md ./
COPY planecode planecode
COPY algorithms algorithms
COPY app app
COPY storage storage
RUN python -m venv /opt/planecode \
    && /opt/planecode/bin/pip install --no-cache-dir --constraint requirements.lock .
# The kernels go beside the program, since a volume on the cache would hide them.
RUN PLANECODE_KERNEL_CACHE=/opt/planecode/share/planecode /opt/planecode/bin/planecode compile --portable

FROM python:3.11-slim
COPY --from=build /opt/planecode /opt/planecode
RUN useradd --uid 10001 --create-home planecode \
    && install --directory --owner planecode --mode 700 /var/cache/planecode /var/lib/planecode
ENV PATH=/opt/planecode/bin:$PATH \
    PLANECODE_HOST=0.0.0.0 \
    PLANECODE_PORT=8000 \
    PLANECODE_DATA_DIR=/var/lib/planecode \
    PLANECODE_KERNEL_CACHE=/var/cache/planecode
USER 10001
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['PLANECODE_PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["planecode", "serve"]
