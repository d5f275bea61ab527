"""`~` and variables in the paths that users write."""

from pathlib import Path

import pytest

from dispboot.cli import main
from dispboot.config.load import load_file
from dispboot.errors import DispbootError
from dispboot.paths import expanded


@pytest.fixture(autouse=True)
def surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("UNSET", raising=False)
    for name, value in {"HOME": tmp_path / "home", "SCRATCH": "/disk", "ID": 7, "NONE": ""}.items():
        monkeypatch.setenv(name, str(value))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("$SCRATCH/tables", "/disk/tables"),
        ("${SCRATCH}/run-$ID/${ID}b", "/disk/run-7/7b"),
        ("a,b_$ID/run(1)_$ID/$ID:1", "a,b_7/run(1)_7/7:1"),
        ("/data/$SCRATCH", "/data/disk"),
        ("a/~/cost$5/it's $UNSET/$(id)", "a/~/cost$5/it's $UNSET/$(id)"),
        ("./~", "~"),
    ],
)
def test_variables_are_expanded_and_other_text_stays(written, meant):
    assert expanded(written) == Path(meant)


@pytest.mark.parametrize("written", ["$UNSET/a", "a/${UNSET}", "$NONE/a", "~no-such-user/a"])
def test_what_is_not_set_is_refused(written):
    with pytest.raises(DispbootError, match=r"UNSET is not set|NONE is empty|no home folder"):
        expanded(written)


def test_a_name_that_exists_stays_unless_it_leads_and_can_be_expanded(tmp_path):
    for name in ("$SCRATCH", "$UNSET", "~"):
        Path(name).mkdir()
    assert expanded("$UNSET/a") == Path("$UNSET/a")
    assert expanded(tmp_path / "$SCRATCH" / "a") == tmp_path / "$SCRATCH" / "a"
    assert [expanded("$SCRATCH"), expanded("~/a")] == [Path("/disk"), tmp_path / "home" / "a"]


def test_the_command_and_the_config_expand_their_paths(tmp_path, capsys):
    (tmp_path / "home").mkdir()
    assert main(["init", "~/c.yaml"]) == 0
    given = {"tables": {"folder": "$SCRATCH/tables"}, "sdpb": {"container": "~/my images/a.sif"}}
    config = load_file(tmp_path / "home" / "c.yaml", overrides=given).config
    assert config.tables.folder == "/disk/tables"
    assert config.sdpb.container == str(tmp_path / "home" / "my images" / "a.sif")
    for words in (["--out=$UNSET/a"], ["--config", "tables={folder: $UNSET}"]):
        assert main(["plan", "~/c.yaml", *words]) == 2
        assert "the variable UNSET is not set" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
