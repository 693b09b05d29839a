"""Builds the wheel, installs it in a clean environment outside the checkout, and runs the main job from there."""

import json
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
_OPEN_APP = """
from streamlit.testing.v1 import AppTest
from emsp_core.common.paths import APP
assert "site-packages" in str(APP), APP
app = AppTest.from_file(APP, default_timeout=120).run()
assert not app.exception, app.exception
assert app.slider, "the Explore page shows no controls"
"""


def install(folder: Path) -> Path:
    """Returns the new environment's folder of programs."""
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "-o", folder, ROOT], check=True, stdout=subprocess.DEVNULL
    )
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    programs = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    pip = [str(programs / "python"), "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
    subprocess.run([*pip, next(folder.glob("*.whl"))], check=True)
    return programs


def check_solve(programs: Path, folder: Path) -> None:
    for solver in ("highs", "cbc"):
        options = f"solve au-postcodes --count 50 --separation 100 --json --solver {solver}".split()
        result = json.loads(subprocess.check_output([programs / "emsp", *options], cwd=folder))
        if result["status"] != "optimal" or len(result["selected"]) != 50 or result["closest_pair"] < 100:
            sys.exit(f"The installed wheel gave a wrong answer on {solver}: {result}")


def check_app(programs: Path, folder: Path) -> None:
    subprocess.run([programs / "python", "-c", _OPEN_APP], cwd=folder, check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([programs / "emsp", "app", "--port", str(port)], cwd=folder) as server:
        try:
            for _ in range(240):
                with suppress(OSError), direct.open(f"http://127.0.0.1:{port}/_stcore/health", timeout=5):
                    return
                time.sleep(0.5)
            sys.exit("The installed wheel's app did not start.")
        finally:
            workers = psutil.Process(server.pid).children(recursive=True)
            server.terminate()
            if psutil.wait_procs(workers, timeout=60)[1]:  # one that is still starting notices only after its imports
                sys.exit("A worker outlived the installed wheel's app.")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="emsp-wheel-") as name:
        programs = install(Path(name))
        check_solve(programs, Path(name))
        check_app(programs, Path(name))
    print("The wheel installs, solves on both solvers and serves the app.")


if __name__ == "__main__":
    main()
