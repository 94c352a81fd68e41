"""Results -> CSV, Markdown, LaTeX, figures and HTML."""
