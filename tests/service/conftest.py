import itertools

import pytest

from tests.service.serving import Office


@pytest.fixture
def open_office(tmp_path):
    """Opens a service in this process, each time on a new folder."""
    offices, numbers = [], itertools.count()

    def open_one(*args, **more):
        offices.append(Office(tmp_path / f"state{next(numbers)}", *args, **more))
        return offices[-1]

    yield open_one
    for office in offices:
        office.close()


@pytest.fixture
def office(open_office):
    return open_office()
