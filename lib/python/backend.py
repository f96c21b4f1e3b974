"""Builds the wheel for pip, offline and with the standard library alone.

The wheel records where the installed C library is, as pkg-config has it.
"""

import base64
import hashlib
import subprocess
import zipfile
from pathlib import Path
from typing import Optional


def _ask(question: str) -> str:
    try:
        return subprocess.check_output(["pkg-config", question, "mrnprk"], text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit(
            "pkg-config does not find mrnprk: run 'make install' first, "
            "and put the prefix's lib/pkgconfig in PKG_CONFIG_PATH"
        ) from None


def _record(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: Optional[str] = None
) -> str:
    version = _ask("--modversion")
    info = f"mrnprk-{version}.dist-info"
    texts = {
        "mrnprk/libdir.txt": _ask("--variable=libdir") + "\n",
        "mrnprk/abi.txt": _ask("--variable=abi") + "\n",
        "mrnprk/py.typed": "",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: mrnprk\nVersion: {version}\n"
        "Summary: Multirate, nonlinearly partitioned Runge-Kutta methods\n"
        "Requires-Python: >=3.9\nRequires-Dist: numpy>=1.21\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nGenerator: mrnprk\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files = {name: text.encode() for name, text in texts.items()}
    for path in sorted((Path(__file__).parent / "mrnprk").glob("*.py")):
        files[f"mrnprk/{path.name}"] = path.read_bytes()
    records = "".join(_record(*item) for item in files.items())
    files[f"{info}/RECORD"] = f"{records}{info}/RECORD,,\n".encode()
    wheel = f"mrnprk-{version}-py3-none-any.whl"
    with zipfile.ZipFile(Path(wheel_directory) / wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return wheel
