title: Markets with Frictions
author: The Markets with Frictions contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, benchmarks, class, lib, notebooks, tests, tools]

# The workflow finds the repository's address by itself. Set it here only to publish in another
# way, and then set html.baseurl too if the site is not on GitHub Pages.
repository:
  url: ""
  branch: main

# Inline execution lets the prose quote a computed number with the {eval} role.
execute:
  execute_notebooks: inline
  run_in_temp: true
  timeout: 300
  allow_errors: false
  stderr_output: error

bibtex_bibfiles: [chapters/bibliography/common.bib]  # and every other .bib file in that folder

parse:
  myst_enable_extensions: [amsmath, dollarmath, colon_fence]

latex:
  latex_engine: xelatex
  latex_documents: {targetname: markets-with-frictions.tex}

html:
  favicon: chapters/_static/favicon.svg
  extra_footer: Text under CC BY 4.0; code under the MIT licence.

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    tools.book: .
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_eval_name_regex: "."
    nb_merge_streams: true
    nb_code_prompt_show: Show the code that draws or formats this
    nb_code_prompt_hide: Hide the code
    bibtex_reference_style: author_year
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_attr_annotations: false
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries: false
    html_context: {default_mode: auto}
    html_static_path: [chapters/_static]
    html_theme_options:
      navbar_persistent: []
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
    latex_additional_files: [tools/bbm.sty, tools/paper.sty]
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      figure_align: H
      extraclassoptions: openany,oneside
      printindex: ""
      fncychap: ""
      preamble: \usepackage{paper}
      # Chapters alone in the contents.
      tableofcontents: \setcounter{tocdepth}{0}\sphinxtableofcontents
      sphinxsetup: verbatimforcewraps=true,verbatimhintsturnover=false
