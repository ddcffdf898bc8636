import pytest
from assayport.validation.live import originals

from tests.validation.builders import install_tiny_package


@pytest.fixture(scope="session")
def tiny_library(tmp_path_factory):
    library = tmp_path_factory.mktemp("library")
    install_tiny_package(library)
    return library


@pytest.fixture
def tiny(tiny_library, monkeypatch):
    """Make the tiny package the original of two ports, and the other originals absent."""
    monkeypatch.setenv("R_LIBS", str(tiny_library))
    for port in originals.ORIGINALS:
        name = "tiny" if port in ("protti_py", "msstats_lobd_py") else "assayportAbsent"
        monkeypatch.setitem(originals.ORIGINALS, port, originals.Original(name, "1.0"))
