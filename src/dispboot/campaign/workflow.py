"""From Snakemake's config to a campaign, which a cluster's jobs then share."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dispboot import storage
from dispboot.campaign.campaign import Campaign
from dispboot.config.load import load_file, load_mapping
from dispboot.config.schema import Config
from dispboot.paths import expanded


def bundle() -> Path:
    """Return the folder of the Snakefile: in the installed package, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "bundle" if (package / "bundle").is_dir() else package.parents[1]


def default_config() -> Path:
    own = Path("config", "config.yaml")
    return own if own.is_file() else bundle() / own


def open_campaign(
    config: Mapping[str, Any], files: Sequence[Path], overrides: Mapping[str, Any], in_job: bool
) -> Campaign:
    """Return the campaign of Snakemake's `config`, or within a cluster's job the pinned one.

    Snakemake has merged the `files` and the `overrides` of its command line into `config`, but has
    rounded their numbers. So they are read again.
    """
    out = expanded(str(config.get("out", "results")))
    if in_job and (pinned := os.environ.get(_pin_variable(out))):
        copy = json.loads(Path(pinned).read_bytes())
        return Campaign(load_mapping(copy["config"]), out, copy["reused_tables"])
    if config.get("campaign") or not files:
        overrides = {key: config[key] for key in Config.model_fields if key in config} | {
            **overrides
        }
        default = [] if "studies" in config else [default_config()]
        files = [expanded(str(config["campaign"]))] if config.get("campaign") else default
    overrides = {key: value for key, value in overrides.items() if key not in ("campaign", "out")}
    return Campaign(load_file(*map(Path, files), overrides=overrides), out)


def pin(campaign: Campaign) -> None:
    """Store the config and the choice of tables for a cluster's jobs.

    Each job reads the workflow again, by when the user may have edited the config or added tables.
    """
    config = campaign.config.model_dump(mode="json", exclude_unset=True)
    copy = {"config": config, "reused_tables": campaign.reused_tables}
    pinned = campaign.out.absolute() / ".snakemake" / f"pinned-{storage.digest(copy)}.json"
    storage.write_text(pinned, json.dumps(copy))
    os.environ[_pin_variable(campaign.out)] = str(pinned)


def _pin_variable(out: Path) -> str:
    return f"DISPBOOT_PINNED_{storage.digest(str(out))}"
