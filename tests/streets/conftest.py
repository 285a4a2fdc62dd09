import pytest

from busevac import load_streets


@pytest.fixture
def load(tmp_path):
    def load(content, name="town.osm"):
        (tmp_path / name).write_bytes(content)
        return load_streets(tmp_path / name)

    return load
