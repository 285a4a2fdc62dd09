from busevac import solve
from busevac.model.legs import legs_by_bus
from busevac.views.plan_charts import timeline
from tests.streets.maps import errand


def test_no_bar_is_thicker_than_its_row():
    """Plotly would size each series by the gaps between its own buses."""
    scenario = errand()
    chart = timeline(legs_by_bus(solve(scenario), scenario), scenario)
    assert {bars.width for bars in chart.data} == {0.8}
