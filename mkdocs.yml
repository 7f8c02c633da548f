site_name: raggededge
strict: true
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false}
hooks: [docs/hooks.py]
exclude_docs: "*.py"
validation: {anchors: warn, omitted_files: warn}
not_in_nav: data/
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options: {show_root_heading: true, show_root_full_path: false, show_source: false, heading_level: 3}

nav:
  - Overview: index.md
  - Start here: [install.md, tutorial.md, glossary.md]
  - Get data in: [files.md, catalog.md, sources.md, vintages.md, us.md, euro-area.md]
  - Publish on release day:
      [brief.md, report.md, record.md, news.md, calendar.md, units.md, judgement.md, targets.md]
  - Choose and test models:
      [headline.md, models.md, evaluation.md, components.md, bayes.md, uncertainty.md,
       daily-index.md]
  - Run a project: [scheduling.md, archive.md, reviewing.md, scaling.md]
  - Work in Python: [python.md, from-statsmodels.md]
  - Look something up:
      [commands.md, configuration.md, reference.md, layouts.md, warnings.md, formats.md, methods.md,
       speed.md, replication.md, architecture.md]
