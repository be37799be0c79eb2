"""Studies whose results are known from closed forms, or from SciPy's DOP853 by the method of steps
in log coordinates at tolerances of 1e-10 to 1e-12."""
import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from harness import refugia

CASES = Path(__file__).resolve().parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def assert_flags(variable, allowed):
    meanings = variable.flag_meanings.split()
    words = [meanings[value] for value in np.ravel(variable[...])]
    assert len(words) == len(allowed), variable.name
    for word, choices in zip(words, allowed):
        assert word in choices.split("|"), f"{variable.name} is {words}"


def assert_values(variable, wanted):
    values = np.ma.filled(np.ma.ravel(variable[...]).astype(float), np.nan)
    np.testing.assert_allclose(values, wanted["values"], rtol=wanted["rtol"], atol=wanted["atol"],
                               equal_nan=False, err_msg=variable.name)


@pytest.mark.parametrize("name", EXPECTED)
def test_known_result(name):
    refugia(EXPECTED[name]["command"], CASES / "studies" / f"{name}.toml", "-o", "result.nc")
    with netCDF4.Dataset("result.nc") as result:
        for variable, wanted in EXPECTED[name]["expect"].items():
            if "flags" in wanted:
                assert_flags(result[variable], wanted["flags"])
            else:
                assert_values(result[variable], wanted)
