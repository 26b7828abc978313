"""Refusing a problem that cannot fit in memory, before anything is allocated."""

from pathlib import Path

import psutil

SMALL_ENOUGH = 100e6
CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUP = Path("/proc/self/cgroup")


def available_bytes() -> float:
    """Free memory, or what a container or cluster job leaves this process if that is less."""
    return min(psutil.virtual_memory().available, _cgroup_limit() - _resident_bytes())


def _resident_bytes() -> float:
    return psutil.Process().memory_info().rss


def _cgroup_limit() -> float:
    try:
        group = CGROUP_ROOT / OWN_CGROUP.read_text().split("::")[-1].strip().lstrip("/")
        files = [folder / "memory.max" for folder in (group, *group.parents)]
        limits = [file.read_text().strip() for file in files if file.exists()]
    except OSError:
        limits = []
    return min((float(limit) for limit in limits if limit.isdigit()), default=float("inf"))


def check_memory(needed: float, task: str, remedy: str) -> None:
    if needed > SMALL_ENOUGH and needed > (available := available_bytes()):
        raise MemoryError(
            f"{task} needs about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is available. {remedy}"
        )
