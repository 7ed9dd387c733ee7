# `make docs` builds the manual into site/, and fails on a broken link.
site_name: satverify
use_directory_urls: false
strict: true
hooks: [docs/site.py]
exclude_docs: |
  *.py
  __pycache__
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_signature_annotations: false
            merge_init_into_class: true
            docstring_section_style: list
            members: false
nav:
  - Start: index.md
  - Audit in your browser: page/index.html
  - Tutorials:
      - Audit a council: tutorial-audit.md
      - Study a rule: tutorial-research.md
  - How to:
      - Install: installing.md
      - Read a record of votes: reading.md
      - Add names, or choose a part: names.md
      - Audit: auditing.md
      - Verify an outcome: verifying.md
      - Find a fair outcome: rules.md
      - Compare rules: comparing.md
      - Verify many files: batches.md
      - Prove a verdict: certificates.md
      - Test a verifier or a solver: reductions.md
      - Run experiments: experiments.md
      - Use Python: python.md
  - Reference:
      - Glossary: glossary.md
      - Axioms: axioms.md
      - File formats: files.md
      - JSON and exit codes: output.md
      - Certificate format: certificate-format.md
      - Python reference: api.md
      - Benchmarks: benchmarks.md
      - Changelog: CHANGELOG.md
  - Background:
      - Architecture: architecture.md
      - The paper: paper.md
      - Proofs: proofs.md
      - Contributing: CONTRIBUTING.md
