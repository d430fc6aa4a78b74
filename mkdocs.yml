site_name: ycs_fast
site_description: Fast schedules for yard cranes that share a rail
site_dir: build/site
# So that the pages also open straight from the folder.
use_directory_urls: false
exclude_docs: |
  site_hooks.py
  __pycache__/
hooks:
  - docs/site_hooks.py
watch: [README.md, ycs_fast]

theme:
  name: readthedocs
  # Pygments colours the code, so that the pages ask no other host for anything.
  highlightjs: false
  navigation_depth: 3
extra_css: [site.css, pygments.css]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - attr_list
  - pymdownx.highlight:
      css_class: codehilite
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
            extensions: [docs/site_hooks.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - install.md
  - Tutorials:
      - tutorials/paper.md
      - tutorials/own_algorithm.md
      - tutorials/plan_a_shift.md
      - tutorials/live_shift.md
  - Planning:
      - model.md
      - cranes.md
      - stacks.md
      - interface.md
      - files.md
      - terminal.md
  - Running a shift:
      - days.md
      - live.md
      - service.md
  - Research:
      - experiments.md
      - decoders.md
      - rules.md
      - gpu.md
      - search.md
      - benchmarks.md
  - Reference:
      - reference.md
      - commands.md
      - glossary.md
      - developers.md
