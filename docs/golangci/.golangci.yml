version: "2"

linters:
  enable:
    - chanvet
  settings:
    custom:
      chanvet:
        type: module
        description: Finds channel operations that can block forever or panic.
        settings:
          strict: false
          max-states: 0 # the built-in budget
          disable: [] # any of kexhaustive, ksafety, stability

issues:
  # By default golangci-lint shows three issues with the same text, fifty for
  # each linter, and one for each line.
  max-same-issues: 0
  max-issues-per-linter: 0
  uniq-by-line: false
