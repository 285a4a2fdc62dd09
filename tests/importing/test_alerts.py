import pytest

from busevac.errors import InputError
from busevac.importing import Options, Question, read_outlines
from busevac.zones.loading import load_zone
from tests.importing.making import upload

PAST, FUTURE = "<expires>2019-01-01T00:00:00+05:45</expires>", "<expires>2999-01-01T00:00:00Z</expires>"


def info(name, *responses, lat=27.7, more=""):
    told = "".join(f"<responseType>{response}</responseType>" for response in responses)
    area = f"<area><areaDesc>{name}</areaDesc><circle>{lat},85.3 1</circle></area>"
    return f"<info>{told}<severity>Severe</severity>{more}{area}</info>"


def alert(*infos, status="Actual", kind="Alert", head="<identifier>a</identifier>"):
    fields = f"{head}<status>{status}</status><msgType>{kind}</msgType>"
    return f'<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">{fields}{"".join(infos)}</alert>'


def names(text, **answers):
    return [area.name for area in read_outlines(upload(text), Options(**answers)).features]


@pytest.mark.parametrize("response", ["Shelter", "Monitor", "AllClear", "Prepare", "None"])
def test_only_areas_that_are_told_to_leave_are_taken(response):
    text = alert(info("Hill", response, lat=27.8), info("Harbour", "Monitor", "Evacuate", more=FUTURE))
    assert names(text) == ["Harbour"]
    assert "“Hill”): The alert does not tell its people to leave" in read_outlines(upload(text)).remarks[-1]
    assert names(text, every_area=True) == ["Hill", "Harbour"]
    with pytest.raises(Question, match="tells nobody to leave"):
        names(alert(info("Hill", response)))


def test_an_order_to_leave_beats_other_advice_for_the_same_area():
    assert names(alert(info("Harbour", "Shelter"), info("Harbour", "Evacuate"))) == ["Harbour"]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (alert(info("Harbour"), status="Test"), "only a test"),
        (alert(info("Harbour"), status="Exercise"), "an exercise"),
        (alert(info("Harbour"), status="Draft"), "a draft"),
        (alert(info("Harbour"), kind="Cancel"), "cancels"),
        (alert(info("Harbour", more=PAST)), "expired on 2019-01-01"),
        (
            f"<feed xmlns:c='urn:oasis:names:tc:emergency:cap:1.2'><entry><c:areaDesc>Harbour</c:areaDesc>"
            f"<c:circle>27.7,85.3 1</c:circle>{PAST}</entry></feed>",
            "expired",
        ),
    ],
    ids=lambda value: value[-12:],
)
def test_an_alert_that_is_not_in_force_is_asked_about(text, why, tmp_path):
    (path := tmp_path / "alert.cap").write_text(text)
    with pytest.raises(Question, match=why) as asked:
        load_zone(path)
    assert load_zone(path, **{asked.value.field: asked.value.choices[0].value}).parts


def test_a_feed_can_be_cut_to_what_is_in_force():
    cancel = alert(kind="Cancel", head="<references>x,a,2019-01-01T00:00:00Z</references>")
    feed = f"<feed>{alert(info('Old'))}{cancel}{alert(info('New', lat=27.8), head='')}</feed>"
    with pytest.raises(Question, match=r"Part of .* has been cancelled"):
        names(feed)
    assert names(feed, any_alert=False) == ["New"]
    with pytest.raises(InputError, match="cancels an alert"):
        names(cancel)


def test_staying_indoors_beats_carrying_out_a_plan():
    assert names(alert(info("Hill", "Shelter", "Execute", lat=27.8), info("Harbour", "Execute"))) == [
        "Harbour"
    ]


@pytest.mark.parametrize("responses", [(), ("Execute",)])
def test_an_area_without_an_order_beside_one_with_it_is_asked_about(responses):
    text = alert(info("Hill", *responses, lat=27.8), info("Harbour", "Evacuate"), info("Puerto"))
    with pytest.raises(Question, match="but not “Hill”\\. Which"):
        names(text)
    assert names(text, every_area=False) == ["Harbour"]
    assert names(text, every_area=True) == ["Hill", "Harbour"]


def test_an_alert_can_expire_at_24_00():
    with pytest.raises(Question, match="expired on 2019-01-02 at 00:00"):
        names(alert(info("Harbour", more=PAST.replace("T00", "T24"))))
