# `make book` gathers this folder and the executed notebooks in build/book/source, and builds there.
title: Change points by trend filtering
author: The prutf developers
copyright: "2026"

execute:
  execute_notebooks: "off"
  stderr_output: error

parse:
  # Only what JupyterLab understands too.
  myst_enable_extensions: [dollarmath, linkify]

latex:
  use_jupyterbook_latex: false

sphinx:
  recursive_update: true
  config:
    # Replaces the default list, whose sphinx_thebe raises a script error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinx.ext.autodoc
      - sphinx.ext.mathjax
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - scripts.sphinx_hooks
    language: en_GB
    suppress_warnings: [myst.domains]
    myst_heading_anchors: 4
    myst_heading_slug_func: scripts.conventions.heading_anchor
    myst_linkify_fuzzy_links: false
    nb_merge_streams: true
    autodoc_default_options: { members: true }
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: py:obj
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    html_context: { default_mode: light }
    html_theme_options:
      navbar_persistent: []
    mathjax3_config:
      # A centred equation needs room for its number on both sides, which a phone lacks.
      chtml: { displayAlign: left }
      tex:
        # An unknown macro is then an error, which the browser test finds, and not just red text.
        packages: { "[-]": [noundefined] }
