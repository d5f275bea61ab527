"""Which of Snakemake's profiles a command uses, and so where its jobs run."""

import os
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from dispboot.campaign.workflow import bundle
from dispboot.paths import expanded

_ELSEWHERE = re.compile(r"--(profile|executor)\b|-e$")
_REMOTE_EXECUTOR = re.compile(r"""^executor: *(?!["']?local\b)\S""", re.MULTILINE)


def profile_words(further: Sequence[str]) -> list[str]:
    """Return the user's arguments for Snakemake, with every profile that it is to use named.

    `--profile slurm` means ours, unless the user has a profile of that name. Our workflow profile
    is always named, since Snakemake would prefer any `profiles/default` of the working folder.
    """
    words = [
        part
        for word in further
        for part in (word.split("=", 1) if word.startswith("--profile=") else [word])
    ]
    if "--profile" not in words and (site := _cluster_profile()):
        words = ["--profile", site, *words]
    for index, (flag, name) in enumerate(pairwise(words), 1):
        if flag == "--profile" and name != "none":
            words[index] = str(_located(name) or expanded(name))
    if any(word.startswith("--workflow-profile") for word in words):
        return words
    return ["--workflow-profile", str(bundle() / "profiles" / "default"), *words]


def is_local(further: Sequence[str]) -> bool:
    given = " ".join(further).replace("--profile=", "--profile ")
    if "--profile none" in given:
        return not any(map(_ELSEWHERE.match, given.replace("--profile none", "").split()))
    return not any(map(_ELSEWHERE.match, further)) and not _cluster_profile()


def _cluster_profile() -> str | None:
    """Return the profile that SNAKEMAKE_PROFILE names, if it sends the jobs elsewhere."""
    name = os.environ.get("SNAKEMAKE_PROFILE")
    found = _located(name) if name else None
    texts = (file.read_text(errors="replace") for file in (_files_of(found) if found else ()))
    return name if any(map(_REMOTE_EXECUTOR.search, texts)) else None


def _located(name: str) -> Path | None:
    """Look among the user's own profiles, then among ours, and then among the site's."""
    personal = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")  # noqa: PTH111
    site = (os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(os.pathsep)[0]
    places = [expanded(name), Path(personal, "snakemake", name), bundle() / "profiles" / name]
    return next(filter(_files_of, [*places, Path(site, "snakemake", name)]), None)


def _files_of(profile: Path) -> list[Path]:
    if os.path.isfile(profile):  # noqa: PTH113  Path's raises an error in a closed home folder.
        return [profile]
    names = os.listdir(profile) if os.access(profile, os.R_OK) else []  # noqa: PTH208
    return [profile / name for name in names if re.fullmatch(r"(config|profile).*\.yaml", name)]
