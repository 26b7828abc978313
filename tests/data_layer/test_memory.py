"""The limits that containers and cluster jobs set count as the memory available."""

import subprocess
import sys

import pytest

from loreg.data import memory

NO_LIMIT_IN_V1 = 9223372036854771712
# What /proc/self/cgroup says, and the files under /sys/fs/cgroup.
MACHINES = {
    "v2 job": ("0::/job/step", {"job/memory.max": 10**9, "job/step/memory.max": "max"}),
    "v2 container": ("0::/", {"memory.max": 10**9}),
    "v1 job": (
        "5:cpu,cpuacct:/other\n4:memory:/job/step\n1:name=systemd:/\n0::/",
        {
            "memory/memory.limit_in_bytes": NO_LIMIT_IN_V1,
            "memory/other/memory.limit_in_bytes": 10**6,
            "memory/job/memory.limit_in_bytes": 10**9,
            "memory/job/step/memory.limit_in_bytes": NO_LIMIT_IN_V1,
        },
    ),
    "v1 container": ("4:memory:/docker/a:b", {"memory/memory.limit_in_bytes": 10**9}),
}
UNDER_A_LIMIT = """
import mmap, resource, sys
from loreg.data.memory import available_bytes

def fits(size):
    try:
        mmap.mmap(-1, int(size), mmap.MAP_PRIVATE).close()
    except OSError:
        return False
    return True

untouched = mmap.mmap(-1, 10**9, mmap.MAP_PRIVATE)
resource.setrlimit(getattr(resource, sys.argv[1]), (15 * 10**8, 15 * 10**8))
print(fits(0.95 * available_bytes()), fits(1.05 * available_bytes()))
"""


@pytest.fixture(autouse=True)
def groups_in_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(memory, "OWN_CGROUP", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_resident_bytes", lambda: 9e8)


@pytest.mark.parametrize("machine", MACHINES)
def test_a_control_group_limits_the_memory(tmp_path, machine):
    membership, limits = MACHINES[machine]
    for name, content in {"cgroup": membership, **limits}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert memory.available_bytes() == 1e8
    with pytest.raises(MemoryError, match=r"0\.1 GB is available"):
        memory.check_memory(2e8, "A fit", "Keep fewer variables.")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_under_a_ulimit_what_is_available_is_what_the_system_grants(limit):
    command = [sys.executable, "-c", UNDER_A_LIMIT, limit]
    assert subprocess.check_output(command, text=True).split() == ["True", "False"]


def test_without_control_groups_the_free_memory_counts():
    assert 1e8 < memory.available_bytes() < float("inf")
