packages:
  - packages/*
  - services/*
  - infra
  - test
