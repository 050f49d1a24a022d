- id: chanvet
  name: chanvet
  description: Find channel bugs in the Go packages that the commit touches.
  entry: chanvet hook
  language: golang
  types: [go]
  always_run: true # a commit may only delete files, and pre-commit passes none of those
  require_serial: true

- id: chanvet-all
  name: chanvet (all modules)
  description: Find channel bugs in every Go module of the repository.
  entry: chanvet hook -all
  language: golang
  always_run: true
  pass_filenames: false
