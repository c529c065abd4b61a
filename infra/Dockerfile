# One image for every service; the command picks which. Build from the repository's root:
#   docker build --file infra/Dockerfile --tag pairway .
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm run build
# Only the runtime dependencies go on, at the lockfile's versions.
RUN rm -rf node_modules \
 && npx --yes "$(node --print "require('./package.json').packageManager")" \
      install --frozen-lockfile --prod --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /source/package.json ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/dist dist
USER node
WORKDIR /home/node
ENTRYPOINT ["node", "/app/dist/cli.js"]
