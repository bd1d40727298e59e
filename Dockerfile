ARG NODE_IMAGE=node:22-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig*.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM ${NODE_IMAGE}
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY package.json LICENSE /app/
COPY schemas /app/schemas
COPY config /app/config
RUN install -d -o 1000 -g 1000 /data
# A number, so that Kubernetes can tell that it is not root. It is the image's user `node`.
USER 1000:1000
WORKDIR /data
# Published ports reach a container on this address. Steering then needs HEADWATER_TOKEN, or the token in the log.
ENV HEADWATER_HOST=0.0.0.0
EXPOSE 3000 4000 4001
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.API_PORT ?? 3000}/healthz`).then((reply) => process.exit(reply.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["node", "/app/dist/main.js"]
CMD ["run"]
