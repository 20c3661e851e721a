"""Streamlit's own command line, in a process that ends when `serve` does."""

import runpy

from rimecast.jobs.processes import die_with_parent

if __name__ == "__main__":
    die_with_parent()
    runpy.run_module("streamlit", run_name="__main__")
