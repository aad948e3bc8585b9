# The manual as a site. `make docs` builds it into out/site.
site_name: wavetasks
site_description: Validated ensembles of random seas from wave spectra
site_dir: out/site
use_directory_urls: false
strict: true
hooks: [docs/scripts/hooks.py]
exclude_docs: |
  /scripts/
  /__*
not_in_nav: /repository/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the pages fetch nothing from other hosts
  icon: {logo: material/waves}
  palette: {primary: blue grey, accent: light blue}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

plugins: [search]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

nav:
  - Start:
      - Overview: index.md
      - Your first sea: tutorial.md
      - Concepts and glossary: concepts.md
  - Guides:
      - A scheduled ensemble: scheduled-ensemble.md
      - A bulk dataset: bulk.md
      - Training on a store: training.md
      - A triggered model: triggered-model.md
      - Spectra from files: files.md
      - Choosing a method: methods.md
      - Second order and kinematics: second-order.md
      - Seas beyond second order: hos.md
      - Currents: currents.md
      - Regular and given waves: given-waves.md
      - Responses and design waves: loads.md
      - Design values: extremes.md
      - Joint records: joint.md
      - Analyzing a record: analyze.md
      - Exporting: export.md
      - Reading a report: report.md
  - Operating:
      - Running and resuming: running.md
      - Buckets and clusters: cloud.md
      - Schedules and triggers: schedules.md
      - Containers and the local stack: infra.md
      - Troubleshooting: troubleshooting.md
  - Gallery: gallery.md
  - Theory:
      - Conventions and spectra: conventions.md
      - Validation: validation.md
      - From papers to code: papers.md
  - Reference:
      - Recipe keys: recipe.md
      - Commands: commands.md
      - Python API: api.md
      - Tables and records: tables.md
      - RAO and QTF files: hydrodynamics.md
      - Store format: repository/storage/FORMAT.md
      - Size limits: limits.md
  - Evidence:
      - Speed and error rates: figures.md
      - What has not been tested: untested.md
  - Developing: architecture.md
