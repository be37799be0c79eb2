"""Installs the build under test, and runs commands as someone who has only that installation."""
import os
import re
import shutil
import subprocess

from harness import ENVIRONMENT, PROGRAM, ROOT

BUILD = PROGRAM.parent
PATIENCE = 900  # seconds; enough to compile or to package


def run(*command, expect=0, **options):
    options.setdefault("env", ENVIRONMENT)
    done = subprocess.run(list(map(str, command)), stdin=subprocess.DEVNULL, capture_output=True,
                          text=True, timeout=PATIENCE, **options)
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def install(folder):
    """Returns the prefix. It has been moved, so that no absolute path in it can work."""
    # Naming the component spares the install_manifest.txt of a real installation.
    run("cmake", "--install", BUILD, "--prefix", folder / "first", "--component", "Unspecified")
    return (folder / "first").rename(folder / "my prefix")


def user_of(prefix, environment=ENVIRONMENT):
    return {**{name: value for name, value in environment.items()
               if name not in ("REFUGIA", "REFUGIA_POST", "REFUGIA_SITE", "PYTHONPATH")},
            "PATH": f"{prefix / 'bin'}{os.pathsep}{environment['PATH']}"}


def toolchain():
    """The CMake options for a project that links to this build."""
    cache = (BUILD / "CMakeCache.txt").read_text()
    return [f"-D{entry}" for entry in re.findall(r"^CMAKE_CXX_(?:COMPILER|FLAGS):.*", cache, re.M)]


def copy_sources(folder):
    """What a build needs from the checkout, uncommitted changes included."""
    for name in "cmake docs examples include jobs models packaging postprocess src".split():
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("CMakeLists.txt", "CMakePresets.json", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder
