# scripts/site builds this. The navigation comes from docs/README.md, by the hooks.
site_name: Bundle
site_dir: target/site
use_directory_urls: false
hooks: [scripts/site_hooks.py]
watch: [README.md, CHANGELOG.md]

theme: {name: readthedocs, highlightjs: false, navigation_depth: 3, sticky_navigation: false}
extra_css: [site.css]

plugins:
  - search:
      # So that "supply_cut" finds Solver.supply_cut, Solver::supply_cut and solver%supply_cut.
      separator: '[\s\-,:;()%.]+'

markdown_extensions:
  # As in a repository's viewer, two spaces continue a list's item.
  - mdx_truly_sane_lists
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors that a repository's viewer gives.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  absolute_links: warn
  anchors: warn
  unrecognized_links: warn
