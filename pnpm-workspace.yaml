packages:
  - packages/*
  - services/*
  - infra
  - test

# These ship prebuilt binaries, or work without their optional ones.
ignoredBuiltDependencies:
  - cpu-features
  - esbuild
  - lmdb
  - msgpackr-extract
  - protobufjs
  - ssh2
