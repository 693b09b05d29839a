"""`emsp app`: starts the web app."""

import errno
import ipaddress
import os
import socket
import subprocess
import sys
from importlib.resources import files

from emsp_core.common import paths
from emsp_core.errors import InputError

SETTINGS = {
    "server.showEmailPrompt": "false",
    "server.maxUploadSize": "200",
    "browser.gatherUsageStats": "false",
    "client.toolbarMode": "viewer",  # no Deploy button
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "runner.magicEnabled": "false",
    "runner.postScriptGC": "false",  # a full collection after each run would delay the next
}


def serve(host: str = "127.0.0.1", port: int = 8501) -> int:
    """Runs the app until it is interrupted. Except on Windows, this process becomes the server."""
    _check_address(host, port)
    settings = SETTINGS | {
        "server.address": host,
        "server.port": str(port),
        "server.fileWatcherType": "none",
        "theme.base": str(files("emsp_ui") / "theme.toml"),
    }
    if not _is_loopback(host):
        # With no address to show, Streamlit asks a service on the internet for this machine's.
        settings["browser.serverAddress"] = socket.gethostname() if host in ("0.0.0.0", "::") else host
        print("Anyone who can reach this address can use the app: it has no login.", file=sys.stderr, flush=True)
    else:
        # Another site's page can reach loopback under that site's own name, unless the name is checked.
        os.environ.setdefault("STREAMLIT_SERVER_ALLOWED_HOSTS", f"localhost 127.0.0.1 {host}")
    flags = [f"--{name}={value}" for name, value in settings.items()]
    command = [sys.executable, "-P", "-m", "emsp_ui.server", "run", str(paths.APP), *flags]
    if sys.platform != "win32":
        os.execv(sys.executable, command)  # leaves no parent that could be killed without the server
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _check_address(host: str, port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(f"There is no port {port}. Use a number from 1 to 65535, such as --port 8501.")
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by this app. Open http://{host}:{port} to see, "
                f"or choose another port: emsp app --port {port % 65535 + 1}"
            ) from error
        raise InputError(
            f"The app cannot listen on {host}, port {port}: {error.strerror}. "
            "Give an address of this machine with --host, and a port above 1023 with --port."
        ) from error
