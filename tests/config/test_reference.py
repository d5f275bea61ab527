"""The JSON schema and the reference page follow the model."""

from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from dispboot.config.load import load_file
from dispboot.config.reference import generated_files, json_schema

ROOT = Path(__file__).parents[2]
CONFIGS = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("config/**/*.yaml"))
SIZES = {"lmax": 8, "kmax": [4, 8], "smax": "25/2", "ns": 40, "nlin": 40}


@pytest.fixture(scope="module")
def validator():
    Draft202012Validator.check_schema(json_schema())
    return Draft202012Validator(json_schema())


def test_the_generated_files_are_current():
    for path, text in generated_files().items():
        assert (ROOT / path).read_text(encoding="utf-8") == text, "run `make reference`"


@pytest.mark.parametrize("name", CONFIGS)
def test_the_schema_and_the_model_accept_each_config(validator, name):
    data = yaml.safe_load((ROOT / name).read_text(encoding="utf-8"))
    validator.validate(data)
    assert list(load_file(ROOT / name).studies) == list(data["studies"])


@pytest.mark.parametrize(
    ("keys", "valid"),
    [
        ({"truncation": [SIZES, SIZES]}, True),
        ({"truncation": {"small": SIZES}}, True),
        ({"overlay": "curve.csv", "refine": 1e-3, "bounds": "max g0"}, True),
        ({"overlay": ["curve.csv", {"file": "dual.csv"}], "refine": {"rounds": 3}}, True),
        ({"truncation": SIZES | {"lmax": 202}}, False),
        ({"truncation": SIZES | {"smax": "large"}}, False),
        ({"boundry": {}}, False),
        ({"solver": "other"}, False),
    ],
)
def test_the_schema_knows_the_forms_and_the_limits(validator, keys, valid):
    assert validator.is_valid({"studies": {"a": {"truncation": SIZES} | keys}}) == valid
