ARG NODE_IMAGE=node:24-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
# No install script is needed, and onnxruntime-node's would download CUDA libraries.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# onnxruntime-node carries binaries for five platforms. Loading it proves that the right one is left.
RUN node scripts/build.mjs \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && find node_modules/onnxruntime-node/bin -mindepth 3 -maxdepth 3 \
    ! -path "*/linux/$(node -p process.arch)" -exec rm -r {} + \
  && ORT_DISABLE_TELEMETRY=1 node -e "require('onnxruntime-node')"
# A folder named encoder in the build context is used as it is. Otherwise all-MiniLM-L6-v2 is downloaded.
ARG HF_ENDPOINT=https://huggingface.co
RUN if [ ! -d encoder ]; then node dist/cli/main.js encoder pull --dir encoder; fi \
  && chmod -R a+rX package.json dist proto encoder

FROM ${NODE_IMAGE}
LABEL org.opencontainers.image.title="Signalbox" \
  org.opencontainers.image.description="A Kubernetes operator and LLM router" \
  org.opencontainers.image.licenses="Apache-2.0"
# onnxruntime reports its use to Microsoft unless told not to.
ENV NODE_ENV=production \
  ORT_DISABLE_TELEMETRY=1 \
  SIGNALBOX_ENCODER_DIR=/app/encoder
WORKDIR /app
COPY --from=build /app/encoder encoder
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/proto proto
COPY --from=build /app/dist dist
RUN ln -s /app/dist/cli/main.js /usr/local/bin/signalbox
USER 65532:65532
ENTRYPOINT ["signalbox"]
CMD ["--help"]
