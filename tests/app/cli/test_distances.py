import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

CODE = "reed-muller:field=2,degree=1,variables=3"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("is_local", [True, False])
def test_the_distance_and_the_weights_as_text_and_json(planecode, is_local):
    registering = ("register", "reed-muller", "--field", "2", "--degree", "1", "--variables", "3", "--exact-distance")
    code = CODE if is_local else planecode(*registering).out.strip()
    assert planecode("show", code, "minimum-distance").out == "4\n"
    found = json.loads(planecode("show", code, "minimum-distance", "--json").out)
    assert found["minimum_distance"] == sum(found["codeword"]) == 4
    assert planecode("show", code, "lightest-codeword").out.strip() == ",".join(map(str, found["codeword"]))
    assert planecode("show", code, "weight-distribution").out == "0,1\n4,14\n8,1\n"
    weights = json.loads(planecode("show", code, "weight-distribution", "--json").out)
    assert weights == {"weights": [1, 0, 0, 0, 14, 0, 0, 0, 1]}
    assert ("at least 4" if is_local else "exactly 4") in planecode("show", code).out


def test_the_drawing_has_a_bar_for_each_weight(planecode):
    planecode("show", CODE, "weight-distribution", "-o", "weights.svg")
    bars = [bar for bar in ElementTree.parse("weights.svg").iter(f"{SVG}rect") if len(bar)]
    assert [bar[0].text for bar in bars] == ["weight 0: 1", "weight 4: 14", "weight 8: 1"]
    heights = [float(bar.get("height")) for bar in bars]
    assert 0 < heights[0] == heights[2] < heights[1]
    assert ".svg" in planecode("show", CODE, "weight-distribution", "-o", "weights.png", code=3).err
    assert not Path("weights.png").exists()


def test_large_counts_are_strings(planecode):
    code = "reed-solomon:field=256,length=255,dimension=223"
    weights = json.loads(planecode("show", code, "weight-distribution", "--json").out)["weights"]
    assert weights[:2] == ["1", "0"] and sum(map(int, weights)) == 256**223
    planecode("show", code, "weight-distribution", "-o", "weights.svg")
    assert "weight 255: about 10^536.6" in Path("weights.svg").read_text()
