# The manual as a site. scripts/docs builds it.
site_name: foamflow
use_directory_urls: false  # so that it opens from the disk, without a server
hooks: [scripts/docs_hooks.py]
watch: [foamflow, README.md]
extra_css: [site.css]

theme:
  name: material
  font: false  # web fonts would need the network
  palette: {primary: blue grey, accent: deep orange}
  features: [navigation.tabs, navigation.expand, navigation.footer, toc.integrate, content.code.copy]
extra: {generator: false}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # the same anchors as GitHub's

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: ["scripts/docs_hooks.py:DoctestExamples"]
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}  # Study takes only **keys
            docstring_section_style: list
            heading_level: 3
            line_length: 90
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            filters: ["!^_"]

nav:
  - Home:
      - index.md
      - Overview and limits: source/README.md.md
  - Tutorial: tutorial.md
  - How-to:
      - how-to/pump-driven-capillary.md
      - how-to/heat-sink.md
      - how-to/cluster.md
      - how-to/own-case.md
      - how-to/own-readings.md
  - Reference:
      - Using foamflow:
          - studies.md
          - design.md
          - running.md
          - clusters.md
          - results.md
          - fields.md
          - reports.md
          - custom.md
          - laboratory.md
          - tables.md
      - Parameters and columns:
          - Tube: reference/tube.md
          - Duct: reference/duct.md
          - Heat sink: reference/heat-sink.md
          - Finned duct: reference/finned-duct.md
          - Heat pipe: reference/heat-pipe.md
          - Flow boiling: reference/flow-boiling.md
          - Custom: reference/custom.md
      - reference/commands.md
      - reference/api.md
      - architecture.md
  - Theory:
      - tube.md
      - fluids.md
      - regimes.md
      - walls.md
      - duct.md
      - heat-sink.md
      - finned-duct.md
      - heat-pipe.md
      - flow-boiling.md
      - correlations.md
      - error-bars.md
  - Evidence:
      - verification.md
      - validation.md
      - performance.md
