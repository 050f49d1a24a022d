# "golangci-lint custom" reads this file and builds ./custom-gcl.
version: v2.15.0
plugins:
  - module: github.com/chanvet/chanvet
    import: github.com/chanvet/chanvet/analyzers/golangci
    path: ../chanvet # your checkout of chanvet
