from datetime import date

import pytest

from busevac.streets.osm_rules.conditions import clauses

THIS_YEAR = date.today().year
OVER = [
    "2019 Mar 01-2019 Jun 30",
    "2019-03-01 - 2019-06-30",
    "24 December 2019",
    "2018-2019",
    "2018,2019",
    "2019 Nov 01-Mar 31",
    "2019 Dec 24,25,31",
    "2019 Jan; 2020 Feb, 2021 Mar",
    "2019 Mar-Jun Mo,We-Fr 07:00-09:00,16:00-18:00",
    "2019 Mar-Jun 22:00+",
    "2019 Mar-Jun; PH off",
    "2019 Mar-Jun AND weight>7.5",
    f"{THIS_YEAR - 1} Mar 01-Dec 31",
]
STANDING = [
    "Mo-Fr 07:00-09:00; 2019 Dec 24 off",
    "Mo-Fr 07:00-09:00, 2019 Dec 24 off",
    "Mo-Fr 07:00-09:00 2019 Dec 24 off",
    "Mo-Fr except 2019 Dec 24",
    "2019 Dec 24 off",
    "2019 Dec 24; Su",
    "2019 Dec 24, Sa 07:00-09:00",
    "2019 Dec 24,07:00-09:00",
    "2019 Dec 24,Dec 31",
    "2019 Dec 24,31 Dec",
    "2019 Dec 24 || wet",
    "2019 Dec 24 AND snow; Su",
    "2019 Jan; Mo-Fr 07:00-09:00 PH off",
    "2019-2099",
    "2019 Mar-2099",
    "2019,2099 Jan",
    "2019+",
    "2019 Mar 01+",
    "2019 Mar 01-",
    "2018/2 Jul",
    "since 2019 Mar",
    'Mo-Fr "by order of 2019 May 03"',
    "0700-2000",
    f"{THIS_YEAR} Dec",
    f"{THIS_YEAR - 1} Nov 01-Mar 31",
]


@pytest.mark.parametrize("condition", OVER + STANDING)
def test_a_ban_ends_only_with_the_last_of_its_times(condition):
    assert bool(clauses(f"no @ ({condition})")) == (condition in STANDING)
