"""Which of Snakemake's profiles a command uses, and so where its jobs run."""

import os
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from dispboot.campaign.workflow import bundle
from dispboot.paths import expanded

_OPTION = re.compile(r"(?:(--profile|--executor)=|-e=?)(.*)", re.DOTALL)
_REMOTE_EXECUTOR = re.compile(r"""^executor: *(?!["']?local\b)\S""", re.MULTILINE)


def profile_words(further: Sequence[str]) -> list[str]:
    """Return the user's arguments for Snakemake, with the profiles resolved to paths.

    `--profile slurm` means ours, unless the user has a profile of that name. Our workflow profile
    is always named, since Snakemake would prefer any `profiles/default` of the working folder.
    """
    words = _split(further)
    for index, (flag, name) in enumerate(pairwise(words), 1):
        if flag == "--profile" and name != "none":
            words[index] = str(_located(name, prefer_ours=True) or expanded(name))
    if "--profile" not in words and (site := _cluster_profile()):
        words = ["--profile", str(site), *words]
    if any(word.startswith("--workflow-profile") for word in words):
        return words
    return ["--workflow-profile", str(bundle() / "profiles" / "default"), *words]


def is_local(further: Sequence[str]) -> bool:
    """Tell whether the jobs run on this machine. Any `--profile NAME` counts as remote."""
    following = dict(pairwise(_split(further)))
    if executor := following.get("--executor"):
        return executor == "local"
    if profile := following.get("--profile"):
        return profile == "none"
    return not _cluster_profile()


def _split(further: Sequence[str]) -> list[str]:
    """Return the arguments with each profile and executor as a word of its own, after its flag."""
    words: list[str] = []
    for word in further:
        option = _OPTION.fullmatch(word)
        words += filter(None, [option[1] or "--executor", option[2]]) if option else [word]
    return words


def _cluster_profile() -> Path | None:
    """Return the profile that SNAKEMAKE_PROFILE names, if it sends the jobs elsewhere."""
    name = os.environ.get("SNAKEMAKE_PROFILE")
    found = _located(name, prefer_ours=False) if name else None
    texts = (file.read_text(errors="replace") for file in (_files_of(found) if found else ()))
    return found if any(map(_REMOTE_EXECUTOR.search, texts)) else None


def _located(name: str, prefer_ours: bool) -> Path | None:
    """Look among the user's own profiles, and then among ours and the site's."""
    personal = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")  # noqa: PTH111
    shared = (os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(os.pathsep)[0]
    ours, sites = bundle() / "profiles" / name, Path(shared, "snakemake", name)
    places = [expanded(name), Path(personal, "snakemake", name)]
    return next(filter(_files_of, places + ([ours, sites] if prefer_ours else [sites, ours])), None)


def _files_of(profile: Path) -> list[Path]:
    if os.path.isfile(profile):  # noqa: PTH113  Path's raises an error in a closed home folder.
        return [profile]
    names = os.listdir(profile) if os.access(profile, os.R_OK) else []  # noqa: PTH208
    return [profile / name for name in names if re.fullmatch(r"(config|profile).*\.yaml", name)]
