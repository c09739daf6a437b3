import pytest

from ituatmos.readers.site_list import read_site_list


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file, and read it as a site list."""

    def read(content, name="sites.csv", *, altitude=True):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_site_list(path, altitude=altitude, elevation=True).dataset

    return read
