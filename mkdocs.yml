site_name: femfatigue
site_description: Fatigue life of welded steel details
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: |
  *.py
  *.toml
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - toc:
      permalink: true
nav:
  - index.md
  - how-to/install.md
  - Tutorial: tutorial.md
  - gallery.md
  - How to:
      - how-to/view.md
      - how-to/pyvista.md
      - how-to/report.md
      - how-to/sweep.md
      - how-to/cluster.md
      - how-to/count-and-damage.md
      - how-to/bridge.md
      - how-to/crack-growth.md
      - how-to/fit-tests.md
      - how-to/seams.md
      - how-to/own-solid-model.md
      - how-to/catalogue.md
      - how-to/check-code-values.md
      - how-to/add-a-weldment.md
      - how-to/add-a-detail.md
      - how-to/add-a-code.md
      - how-to/add-a-kind.md
  - Methods:
      - methods/stresses.md
      - methods/life.md
      - Other codes: methods/codes.md
      - methods/reserve-factor.md
      - methods/improved-welds.md
      - methods/damage.md
      - methods/traffic.md
      - methods/cracks.md
      - methods/seams.md
      - methods/seam-welds.md
      - methods/nodal-forces.md
      - methods/own-models.md
      - methods/solver.md
  - Validation:
      - The girder: validation.md
      - validation/thickness-factor.md
      - Mesh error: validation/mesh-error.md
      - Every weld of the stiffener: validation/stiffener.md
      - validation/plate-details.md
      - validation/attachments.md
      - validation/weldment.md
      - validation/life.md
      - validation/codes.md
      - validation/fatigue-tests.md
      - validation/loading.md
      - validation/cracks.md
      - Seams: validation/seams.md
      - validation/own-models.md
  - Performance:
      - performance/run.md
      - performance/solvers.md
      - performance/sweeps.md
      - performance/loading.md
      - Crack growth: performance/cracks.md
      - Seams: performance/seams.md
      - performance/frd.md
  - Reference:
      - reference/python.md
      - reference/api.md
      - reference/case.md
      - reference/verdict.md
      - reference/warnings.md
      - Girder: reference/girder.md
      - reference/plate-details.md
      - reference/attachments.md
      - reference/weldment.md
      - Load and fatigue: reference/load-and-fatigue.md
      - reference/result.md
      - reference/sweeps.md
      - reference/plots.md
      - Counting and damage: reference/count-and-damage.md
      - reference/bridge.md
      - reference/trains.md
      - Crack cases: reference/crack.md
      - Seam cases: reference/seams.md
      - reference/own-models.md
      - reference/model-files.md
      - reference/tables.md
      - reference/signals.md
  - glossary.md
  - bibliography.md
  - upgrading.md
  - architecture.md
  - contributing.md
