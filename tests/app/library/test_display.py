from xml.etree import ElementTree

from planecode import Client, Encoder


def shown(code):
    view = ElementTree.fromstring(code._repr_html_())
    return view.findtext("strong"), {row.findtext("th"): row.findtext("td") for row in view.iter("tr")}


def test_a_code_shows_what_it_mends_here_and_from_a_service(service_url):
    members = {"field": 16, "dimension": 15, "systematic": True}
    with Client(service_url) as client:
        remote = client.register("hermitian", **members)
    for code in (Encoder("hermitian", **members), remote):
        title, facts = shown(code)
        assert title == "systematic hermitian [64, 15] over GF(2^4)"
        assert facts["Mends"] == "any 21 errors, or any 43 erasures"
        assert (facts["Modulus"], facts["Id"]) == ("t^4 + t + 1", code.id)


def test_nothing_is_promised_without_a_distance():
    _, facts = shown(Encoder("points", field=7, points=[(0, 1), (1, 3)], x_degree=0, y_degree=0))
    assert "Mends" not in facts and "Modulus" not in facts and facts["Encodes"] == "1 symbol to 2, a rate of 0.5"


def test_text_stays_text_and_is_cut_short():
    code = Encoder("reed-muller", field=2, degree=1)
    code.description |= {"kind": "<b>&", "reason": "<i>" * 10_000}
    title, facts = shown(code)
    assert title.startswith("<b>& [4, 3]") and facts["Strategy"].startswith("<i><i>") and len(facts["Strategy"]) < 500
