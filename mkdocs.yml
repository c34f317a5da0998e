site_name: islands
site_description: A fast solver for travelling-salesman and sequencing problems, in Python
use_directory_urls: false  # so that the site also opens from disk
strict: true
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false  # which would be fetched from another site
  features: [navigation.sections, content.code.copy]
plugins: [search]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as the pages have when they are read as plain files.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
nav:
  - Start here: index.md
  - Tutorials:
      - tutorials/delivery-round.md
      - tutorials/own-crossover.md
      - tutorials/long-job.md
  - Background:
      - concepts.md
      - glossary.md
  - Guides:
      - inputs.md
      - precedences-and-windows.md
      - sequencing.md
      - python.md
      - operators.md
      - experiments.md
      - very-large.md
      - merging.md
      - long-runs.md
      - clusters.md
      - bounds.md
      - reports.md
  - Reference:
      - commands.md
      - configuration.md
      - api.md
      - formats.md
      - upgrading.md
  - The project:
      - performance.md
      - papers.md
      - architecture.md
      - bibliography.md
