"""These test the installed package."""

import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("JITAWK_CACHE", "off")
    monkeypatch.chdir(tmp_path)
