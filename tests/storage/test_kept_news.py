import pytest

from busevac import InputError, settings
from busevac.model.closure import Closure
from busevac.model.scenario import Shelter
from busevac.replanning.news import News
from busevac.storage import kept_news


def test_every_kind_of_news_comes_back_for_its_own_plan():
    news = News(
        20,
        (Closure(kind="street", points=((27.7, 85.3),), headings=(90,), name="पुल"),),
        ("D2",),
        turnout="High",
        buses_out=("F1-003",),
        cut=(("S1", "D1"),),
        more_people={"S1": 700, "S2": -10},
        more_places={"D1": 5},
        more_buses={"F1": 1},
        new_shelters=(Shelter(id="D9", capacity=40),),
    )
    kept_news.keep("3f9a2c", news)
    assert kept_news.recall("3f9a2c") == news
    assert kept_news.recall("816e2f") is None


@pytest.mark.parametrize("content", [b"", b"\xff", b"[]", b'{"format": "busevac-news", "version": 2}'])
def test_damaged_news_is_asked_for_again(content):
    kept_news.keep("3f9a2c", News(0, (), ()))
    (settings.home() / "news" / "3f9a2c.json").write_bytes(content)
    with pytest.raises(InputError, match="Give it again"):
        kept_news.recall("3f9a2c")
