"""Try the wheel on the oldest libraries that it claims, and on the newest Python that is here.

Each is installed as on a closed network, from a folder of wheels. docs/tasks/installing.md gives
users the same commands. Run it with `make versions`.
"""

import os
import re
import shutil
import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[1]
EXTRACT = ROOT / "docs" / "tutorial" / "synthetic-2025.xlsx"
FEW_PATHS = [
    f"--set={key}=16"
    for key in (
        "stochastic.paths",
        "analysis.paths",
        "analysis.stress_paths",
        "analysis.parameter_paths",
    )
]
# pip reads environment markers as on the machine that downloads, and so would leave these out.
WINDOWS_ONLY = ("colorama", "tzdata")


def run(*command: object, folder: Path = ROOT) -> None:
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, check=False)
    if done.returncode:
        output = (done.stdout + done.stderr).decode(errors="replace")
        sys.exit(f"{output[-4000:]}\nFailed: {' '.join(map(str, command))}")


def lowest_versions() -> list[str]:
    setup = ConfigParser()
    setup.read(ROOT / "setup.cfg", encoding="utf-8")
    return [
        line.split(",")[0].replace(">=", "==")
        for line in setup["options"]["install_requires"].split()
    ]


def newest_python() -> Path:
    """Among this one, those on the path and those of pyenv."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    named = (shutil.which(f"python3.{minor}") for minor in range(11, 30))
    found = [
        Path(sys.executable),
        *map(Path, filter(None, named)),
        *pyenv.glob("versions/3.*/bin/python"),
    ]

    def version(python: Path) -> tuple[int, ...]:
        said = subprocess.run([python, "--version"], capture_output=True, check=False).stdout
        release = re.fullmatch(rb"Python (\d+)\.(\d+)\.(\d+)\s*", said)
        return tuple(map(int, release.groups())) if release else ()

    return max(found, key=version)


def try_out(python: Path, wheel: Path, pins: list[str], folder: Path) -> None:
    run(python, "-m", "venv", folder)
    scripts, wheels = folder / ("Scripts" if os.name == "nt" else "bin"), folder / "wheels"
    pip, jutaek = (scripts / "python", "-m", "pip"), scripts / "jutaek"
    run(*pip, "download", "--only-binary=:all:", "--dest", wheels, wheel, *pins)
    run(*pip, "install", "--no-compile", "--no-index", "--find-links", wheels, "jutaek", *pins)
    commands = [
        ("--help",),
        ("quote", "--help"),
        ("quote", "--age", 70, "--house-value", 3e8, "--fair"),
        ("init", "khfc", "--loans", 600),
        (
            "run",
            "khfc/review.toml",
            "--out",
            "result",
            *FEW_PATHS,
            "--set=stochastic.representative_loans=500",
        ),
        ("verify", "result"),
        ("init", "hecm", "--loans", 100, "--programme", "hecm"),
        ("run", "hecm/review.toml", "--out", "hecm-result", *FEW_PATHS),
        ("init", "first", "--tape", EXTRACT),
        ("fit", "demand", "counts.csv"),
    ]
    counts = "".join(f"{2010 + n},{1000 + 90 * n + 40 * (n % 3)}\n" for n in range(12))
    (folder / "counts.csv").write_text(f"year,contracts\n{counts}", encoding="utf-8")
    for command in commands:
        run(jutaek, *command, folder=folder)


def prepare_for_windows(wheel: Path, folder: Path) -> None:
    """Shows that every library has a wheel for Windows. Nothing is run there."""
    windows = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:")
    run(sys.executable, "-m", "pip", "download", *windows, "--dest", folder, wheel, *WINDOWS_ONLY)


def main() -> None:
    with TemporaryDirectory() as name:
        scratch, newest = Path(name), newest_python()
        run(sys.executable, "-m", "build", "--outdir", scratch / "dist")
        (wheel,) = scratch.glob("dist/*.whl")
        print(f"The lowest versions: {' '.join(lowest_versions())}", flush=True)
        try_out(Path(sys.executable), wheel, lowest_versions(), scratch / "lowest")
        print(f"The newest libraries on {newest}", flush=True)
        try_out(newest, wheel, [], scratch / "newest")
        print("Wheels for Windows", flush=True)
        prepare_for_windows(wheel, scratch / "windows")


if __name__ == "__main__":
    main()
