"""Sphinx's settings. Nothing here may make a page ask another host for anything.

The title and the language come from the command line.
"""

extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
highlight_language = "text"
smartquotes_action = "q"  # "--pdf" keeps its two hyphens

mathjax_path = "mathjax/startup.js"
mathjax3_config = {"loader": {"load": ["input/tex", "output/chtml", "a11y/assistive-mml"]}}

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "back_to_top_button": False,  # it would float over the explorers
    "footer_content_items": [],
}
html_context = {"default_mode": "auto"}
templates_path = ["templates"]
html_static_path = ["static"]
html_css_files = ["explorer.css", "book.css"]
html_js_files = [("explorer.js", {"defer": "defer"}), ("book.js", {"defer": "defer"})]
html_copy_source = html_use_index = False
