import os

import pytest

from ycs_fast.model import resources

pytestmark = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="control groups are Linux's")


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Lays out control groups for a process on 32 processors."""

    def lay_out(membership, files):
        for name, text in (files | {"membership": membership}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(resources, "GROUPS", tmp_path)
    monkeypatch.setattr(resources, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(resources, "_quota", resources._quota.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(32))
    return lay_out


@pytest.mark.parametrize(
    ("membership", "files", "count"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 32),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/pod/app", {"pod/cpu.max": "50000 100000", "pod/app/cpu.max": "max 100000"}, 1),
        ("3:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "400000", "cpu/job/cpu.cfs_period_us": "100000"}, 4),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 32),
    ],
)
def test_threads_keep_to_the_quota(container, membership, files, count):
    container(membership, files)
    assert resources.processors() == count


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/a/b", {"a/memory.max": "9000", "a/memory.stat": "file 500\nanon 2000\n", "a/b/memory.max": "max"}),
        ("4:memory:/a/b", {"memory/a/memory.limit_in_bytes": "7000", "memory/a/b/memory.limit_in_bytes": "8000"}),
    ],
)
def test_memory_is_what_the_tightest_group_has_left(container, membership, files):
    container(membership, files)
    assert resources.host_memory() == 7000
