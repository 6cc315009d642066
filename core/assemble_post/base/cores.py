"""How many cores this process may use. setup.py runs this file too, so it imports no other."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


def usable_cores() -> int:
    """Heed the affinity mask, a container's quota and Slurm's allocation, whichever is least."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    slurm = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    limits = cores, quota_cores(), int(slurm) if slurm.isdecimal() else None
    return min(filter(None, limits), default=1)


@cache
def quota_cores(root: Path = Path("/")) -> int | None:
    """Return the least CPU quota of this process's control groups, rounded up to whole cores."""
    quotas = []
    for group in _groups(root):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            # A group without a quota lacks the file, or has "max" or -1 in it.
            with suppress(OSError, ValueError, ZeroDivisionError):
                words = (word for name in names for word in (group / name).read_text().split())
                quota, period = map(int, words)
                quotas += [math.ceil(quota / period)] if quota > 0 else []
    return min(quotas, default=None)


def _groups(root: Path) -> Iterator[Path]:
    """Yield the folder of each group and of those above it. A container sees only the topmost."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(name.lstrip("/"))
                for mount in {controllers, "cpu" * bool(controllers)}:
                    yield from (root / "sys/fs/cgroup" / mount / one for one in (own, *own.parents))
