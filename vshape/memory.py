"""How much more memory this process may take."""

import math
import sys
from contextlib import suppress
from pathlib import Path

import psutil

_CGROUPS = Path("/sys/fs/cgroup")
_CGROUP_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def headroom() -> float:
    """The bytes that are left: the least of the machine's, the process's own and its containers'."""
    return max(min(psutil.virtual_memory().available, _under_limits(), _in_containers()), 0)


def _under_limits() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    used = psutil.Process().memory_info()
    sizes = {resource.RLIMIT_AS: used.vms, resource.RLIMIT_DATA: getattr(used, "data", 0)}
    limits = {kind: resource.getrlimit(kind)[0] for kind in sizes}
    left = (limit - sizes[kind] for kind, limit in limits.items() if limit != resource.RLIM_INFINITY)
    return min(left, default=math.inf)


def _in_containers() -> float:
    own, room = {""}, math.inf
    with suppress(OSError):
        lines = Path("/proc/self/cgroup").read_text().splitlines()
        own |= {line.split(":", 2)[-1].strip("/") for line in lines}
    for group in {parent for path in own for parent in (Path(path), *Path(path).parents)}:
        for controller, limit, usage, spare in _CGROUP_FILES:
            folder = _CGROUPS / controller / group
            with suppress(OSError, ValueError):
                left = int((folder / limit).read_text()) - int((folder / usage).read_text())
                statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                room = min(room, left + int(statistics.get(spare, 0)))  # Cached files give way.
    return room
