"""The environment that jitawk gets, on the driver and on executors."""

import os
from pathlib import Path

# With those that begin with LC_, these can change awk's answers, and so must be the driver's.
SETTINGS = ("LANG", "LANGUAGE", "LOCPATH", "GCONV_PATH", "TZ", "TZDIR")
# Python sets LC_CTYPE to one of these if it starts in the C locale (PEP 538).
PYTHONS_LOCALES = ("C.UTF-8", "C.utf8", "UTF-8")


def is_setting(name: str) -> bool:
    return name in SETTINGS or name.startswith("LC_")


def user_environment() -> dict[str, str]:
    """The driver's, with LC_CTYPE as it was before Python started."""
    environment = dict(os.environ)
    if environment.get("LC_CTYPE") in PYTHONS_LOCALES:
        del environment["LC_CTYPE"]
        entries = os.fsdecode(Path("/proc/self/environ").read_bytes()).split("\0")
        environment.update(entry.partition("=")[::2] for entry in entries if entry.startswith("LC_CTYPE="))
    return environment


def user_settings() -> dict[str, str]:
    return {name: value for name, value in user_environment().items() if is_setting(name)}


def task_environment(settings: dict[str, str]) -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not is_setting(name)} | settings
