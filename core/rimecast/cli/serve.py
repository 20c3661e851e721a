"""`serve`: this process is the worker, and the dashboard is its child."""

import os
import signal
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated

import typer

from rimecast.cli.output import notes, show
from rimecast.cli.session import open_workspace
from rimecast.errors import InputError, RimecastError

UPLOAD_LIMIT_MB = 2048
PORT, HOST = 8501, "127.0.0.1"

Port = Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The dashboard's port.")]
Host = Annotated[str, typer.Option(metavar="H", help="A loopback address for the dashboard.")]
Browser = Annotated[bool, typer.Option("--browser/--no-browser", help="Open the dashboard in a browser.")]


def serve(port: Port = PORT, host: Host = HOST, browser: Browser = True) -> None:
    """Run the dashboard and its worker until Ctrl-C."""
    host = loopback(host)
    require_free(host, port)

    from rimecast.jobs.demos import queue_demos
    from rimecast.jobs.processes import kill, start_child
    from rimecast.jobs.worker import POLL_SECONDS, Worker
    from rimecast.workflows.bundled import bundled_folder

    stops = _catch_stop_signals()
    with open_workspace() as workspace, Worker(workspace) as worker:
        if os.environ.get("RIMECAST_DEMOS") != "0":
            queue_demos(workspace)
        dashboard = start_child(
            "rimecast.cli.dashboard_process",
            *streamlit_arguments(host, port),
            env={"RIMECAST_HOME": str(workspace.home)},
            cwd=bundled_folder(),  # Streamlit takes the theme from .streamlit/ in its working directory
            stdout=subprocess.DEVNULL,
        )
        try:
            announced, trouble = False, ""
            while not stops:
                if dashboard.poll() is not None:
                    raise RimecastError(
                        f"The dashboard stopped (exit code {dashboard.returncode}).", "See above, and start it again."
                    )
                if not announced and _listening(host, port):
                    announced = True
                    _announce(host, port, workspace.home, browser)
                try:
                    worker.tick()
                except RimecastError as error:  # a busy database or a full disk may pass
                    notes([] if str(error) == trouble else [str(error)])
                    trouble = str(error)
                time.sleep(POLL_SECONDS)
        finally:
            kill(dashboard)


def loopback(host: str) -> str:
    try:
        address = ip_address("127.0.0.1" if host.lower() == "localhost" else host.strip("[]"))
    except ValueError:
        address = None
    if address is None or not address.is_loopback:
        raise InputError(
            f"Rimecast has no sign-in, so it listens only on this computer and not on {host}.",
            "Leave out --host. To reach it from elsewhere, use an SSH tunnel.",
        )
    return str(address)


def require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise InputError(
            f"Port {port} on {host} cannot be used: {os.strerror(error.errno) if error.errno else error}.",
            "Rimecast may be running already. Stop it, or choose another port with: rimecast serve --port N",
        ) from None


def streamlit_arguments(host: str, port: int) -> list[str]:
    package = find_spec("rimecast_dashboard")
    if package is None or package.origin is None:
        raise RimecastError("The dashboard is not installed.", "Install Rimecast again.")
    settings = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": "",
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "server.maxUploadSize": UPLOAD_LIMIT_MB,
        "server.enableCORS": "true",
        "server.enableXsrfProtection": "true",
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "viewer",
        "client.showErrorDetails": "none",
        "global.developmentMode": "false",
        "logger.level": "warning",
    }
    return [
        "run",
        str(Path(package.origin).with_name("app.py")),
        *(f"--{name}={value}" for name, value in settings.items()),
        *(f"--server.allowedHosts={name}" for name in dict.fromkeys(["localhost", "127.0.0.1", host])),
    ]


def _catch_stop_signals() -> list[int]:
    """A list that fills when we are asked to stop, so that nothing is interrupted halfway."""
    stops: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda caught, frame: stops.append(caught))
    return stops


def _listening(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=0.2).close()
    except OSError:
        return False
    return True


def _announce(host: str, port: int, home: Path, browser: bool) -> None:
    import threading
    import webbrowser

    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    show({"url": url, "home": home}, f"Rimecast is at {url}\nIts data is in {home}\nPress Ctrl-C to stop.")
    sys.stdout.flush()
    # Without a desktop, Python would start a text browser in this terminal.
    desktop = sys.platform != "linux" or any(map(os.environ.get, ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"]))
    if browser and desktop:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
