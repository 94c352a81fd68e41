site_name: harx
hooks: [docs/site_files.py]
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true}}]
not_in_nav: /results/
validation: {anchors: warn, unrecognized_links: warn, omitted_files: warn}
# Paths start at the repository's root, so that the same links work there and here.
nav:
  - Home: README.md
  - Tutorial: docs/tutorial.md
  - Your recordings:
      - docs/own-recordings.md
      - docs/devices.md
      - docs/models.md
      - docs/timeline.md
      - docs/other-devices.md
  - Experiments:
      - docs/specs.md
      - docs/python.md
      - docs/trust.md
      - docs/recommended.md
      - docs/baselines.md
      - docs/data.md
      - docs/scale.md
  - The papers:
      - results/README.md
      - results/readings.md
      - docs/papers/kuncan2021.md
      - docs/papers/atalaa2020.md
      - docs/papers/bhuiyan2020.md
      - docs/papers/halim2022.md
      - docs/papers/gonzalez2015.md
  - Reference:
      - docs/components.md
      - docs/reference.md
      - docs/speed.md
      - docs/architecture.md
      - CONTRIBUTING.md
