import pytest

from scfframe.readers import DataOptions, read_data


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads text or bytes as a file, with keywords as options."""
    path = tmp_path_factory.mktemp("readers") / "data.csv"

    def read(content, component=None, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, DataOptions(**options), component=component)

    return read
