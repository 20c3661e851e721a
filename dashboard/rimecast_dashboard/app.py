"""The script that Streamlit runs. Start it with `rimecast serve`."""

from rimecast_dashboard.shell import run

run()
