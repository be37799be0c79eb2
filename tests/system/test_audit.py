"""Every family of tests/validation/audit, at a few points."""
import subprocess
import sys

from harness import ENVIRONMENT, PROGRAM, ROOT


def audit(program, *arguments):
    check = ROOT / "tests" / "validation" / "audit" / "check.py"
    return subprocess.run([sys.executable, check, program, *arguments, "--quick"], env=ENVIRONMENT,
                          capture_output=True, text=True)


def test_no_label_is_wrong():
    done = audit(PROGRAM)
    assert done.returncode == 0, done.stdout + done.stderr


def test_wrong_labels_fail_the_audit(folder):
    """The program is given a model in which the population always dies."""
    program = folder / "misled"
    program.write_text(
        f"#!{sys.executable}\nimport os, pathlib, sys\n"
        "model = pathlib.Path(sys.argv[2]).with_name('model.toml')\n"
        "model.write_text(model.read_text().replace('r*x*(1 - x/q)', '-r*x'))\n"
        f"os.execv({str(PROGRAM)!r}, sys.argv)\n"
    )
    program.chmod(0o755)
    done = audit(program, "budworm")
    assert done.returncode == 1 and "8 points: 8 wrong verdicts" in done.stdout, done.stderr
