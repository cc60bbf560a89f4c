"""The formats: terminal, HTML, LaTeX, CSV, JSON and images."""
