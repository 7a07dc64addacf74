import html
import re

from sam.report import charts


def texts(svg):
    return [html.unescape(text) for text in re.findall(r">([^<>]+)</(?:text|tspan)>", svg)]


def test_any_name_stays_text_in_a_legend():
    names = ["if", "__proto__", 'a"]+\\', "<b>datum.x</b>", "日本 Québec"]
    drawn = charts.lines({name: {2020: 1.0, 2021: 2.0} for name in names}, "Axis")
    assert set(names) <= set(texts(drawn.wide))


def test_long_names_are_wrapped_on_a_phone_and_not_cut():
    name = "Miscellaneous professional, scientific, and technical services of every other kind"
    for chart in (charts.bars([name], {"x": [1.0]}, "Axis"), charts.lines({name: {2020: 1.0}}, "Axis")):
        assert name not in texts(chart.narrow)
        assert name in " ".join(texts(chart.narrow))
