- id: jmf-check
  name: jmf check
  description: Type-check JMF files and what they import
  entry: jmf check
  language: rust
  files: \.jmf$
  # One process reports the errors of a shared import once.
  require_serial: true
- id: jmf-fmt
  name: jmf fmt
  description: Format JMF files in place
  entry: jmf fmt
  language: rust
  files: \.jmf$
