packages:
  - packages/*
  - internal/*
  - apps/*
  - tooling/*

# `npm test` and `npm run demo` install what they need on a fresh clone.
verifyDepsBeforeRun: install

allowBuilds:
  esbuild: false
  koffi: false
  msgpackr-extract: false

# Scripts mean the same on Windows.
shellEmulator: true
