"""Tells a lack of memory from other failures. This must work where NumPy cannot even be loaded."""

import errno
import re
import resource

# Loading a library and starting a thread fail with other errors than MemoryError.
_SIGNS = re.compile(
    "failed to map segment|cannot map zero-fill|annot allocate memory|can't allocate"
    "|can't start new thread|bad_alloc"
)


def address_space_limit() -> int | None:
    """Return the bytes that ``ulimit -v`` or ``ulimit -d`` allow, as some schedulers set them."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Look also at the errors behind this one, since libraries wrap them in their own."""
    seen = set()
    while error is not None and id(error) not in seen:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | RuntimeError) and _SIGNS.search(str(error)):
            return True
        # Python's own code does not always say why it failed when memory ran out.
        if isinstance(error, SystemError) and address_space_limit():
            return True
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return False


def out_of_memory() -> str:
    """Return the message."""
    limit = address_space_limit()
    cause = f", under a limit of {limit >> 20:,} MiB (ulimit)" if limit else ""
    return f"out of memory{cause}.\nGive the run more memory, or fewer --threads."
