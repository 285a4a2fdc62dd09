from datetime import time

import pytest

from busevac import InputError
from busevac.importing import Options, Upload, import_sites

LIST = Upload(
    "pickups.csv",
    b"name,lat,lon,people,deadline\nA,27.7,85.3,10,23:40\nB,27.71,85.3,10,1:30 AM\nC,27.72,85.3,10,45\n",
)


def test_deadlines_may_be_times_of_day():
    found = import_sites(LIST, "pickups", Options(start=time(23, 0)))
    assert [pickup.clear_by_min for pickup in found.sites] == [40, 150, 45]


@pytest.mark.parametrize(("start", "reason"), [(None, "first say when"), (time(23, 50), "before the start")])
def test_no_pickup_is_dropped_for_a_deadline_that_cannot_be_placed(start, reason):
    with pytest.raises(InputError, match=reason):
        import_sites(LIST, "pickups", Options(start=start))
