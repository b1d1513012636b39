version: "2"

run:
  timeout: 10m

linters:
  default: standard
  enable: [depguard, unconvert]
  exclusions:
    generated: strict
    presets: [std-error-handling]
  settings:
    # The directions of import that docs/architecture.md promises.
    depguard:
      rules:
        the-host-imports-no-plugin:
          files: ["**/cmd/**", "**/framework/**", "**/storage/**", "**/internal/**", "!**/plugins/**", "!$test"]
          deny:
            - pkg: github.com/gsesim/gsesim/plugins
              desc: games and solvers are reached through the protocol
        only-the-host-touches-the-database:
          files: ["**/framework/**", "**/plugins/**", "**/internal/numeric/**", "!$test"]
          deny:
            - pkg: github.com/gsesim/gsesim/storage
              desc: a plugin's results reach the database through the host

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
