"""Encoding, damaging and decoding on the page: what it shows is true of the word that it holds now."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.app.support import register

HERMITIAN = {"kind": "hermitian", "field": 16, "pole_order": 20}
MESSAGE = ", ".join(map(str, range(15)))


@pytest.fixture
def encodes(visitor, client):
    def encode(body, message):
        visitor.opens(register(client, body))
        visitor.fills("#message", message)
        visitor.presses("Encode")
        visitor.sees("button.symbol")

    return encode


def test_damage_by_keyboard_and_at_random_is_mended(visitor, encodes):
    encodes(HERMITIAN, MESSAGE)
    visitor.presses("", "button.symbol")
    visitor.types("ArrowRight", "Enter", "Enter")
    visitor.sees("#tally", "1 error and 1 erasure")
    visitor.damages("Add errors", 20)
    for _ in range(2):
        visitor.presses("Decode")
        visitor.sees("button", "Decode"), visitor.sees("#verdict", "Mended 22 symbols")
        assert visitor.sees("#found") == MESSAGE and visitor.sees("#mended").startswith("Mended positions: 0, 1, ")
        assert visitor.counts("button.mended") == visitor.counts("circle.mended") == 22
    visitor.damages("Add errors", 22)
    visitor.presses("Decode")
    visitor.sees(".error", "Not decoded")
    visitor.presses("Undo all")
    assert not visitor.counts(".error")


def test_past_the_distance_erasures_are_recovered(visitor, encodes):
    encodes(HERMITIAN, MESSAGE)
    twice_each = [position for position in range(64) if position % 3 or position >= 60] * 2
    visitor.tab.call("all => all.forEach(i => document.querySelectorAll('button.symbol')[i].click())", twice_each)
    visitor.sees("#tally", "0 errors and 44 erasures")
    visitor.presses("Decode")
    assert visitor.sees("#found") == MESSAGE and "/recover" in visitor.sees("#snippet")
    visitor.damages("Erase", 64)
    visitor.presses("Decode")
    assert "words[0]" not in visitor.sees("#error-decode", "Not decoded")
    visitor.presses("Erase")
    visitor.sees("#error-damage", "No sound symbol is left")


def test_a_miscorrection_is_not_shown_as_mending(visitor, encodes):
    encodes({"kind": "hamming", "length": 7}, "1011")
    visitor.sees("dd", "it mends 1 error, or 2 erasures")
    visitor.damages("Add errors", 2)
    visitor.presses("Decode")
    visitor.sees("#verdict", "Miscorrected")
    assert [visitor.counts(f"button.{mark}") for mark in ("wrong", "spoiled", "mended")] == [2, 1, 0]


def test_a_new_message_leaves_nothing_of_the_old(visitor, encodes):
    encodes({"kind": "reed-solomon", "field": 101, "length": 8, "dimension": 4}, "[[1,2,3,4]]")
    visitor.presses("Decode")
    assert visitor.sees("#found") == "1, 2, 3, 4"
    visitor.fills("#message", "5, 6, 7, 8,")
    assert not visitor.counts("#verdict, button.symbol")
    visitor.sees("#snippet", "[[5,6,7,8]]")
    visitor.fills("#message", "5, 6, 700, 8")
    assert "[[5,6,7,8]]" not in visitor.sees("#snippet")
    visitor.presses("Encode")
    visitor.sees("#error-encode", "row 1, column 3")
    visitor.presses("Another at random")
    assert not visitor.counts(".error")


def test_a_slow_answer_does_not_overwrite_a_newer_word(visitor, encodes):
    encodes(HERMITIAN, MESSAGE)
    visitor.damages("Add errors", 3)
    visitor.holds_back("/encode")  # of the message that was found, which is Decode's last request
    visitor.presses("Decode")
    visitor.damages("Erase", 2)
    visitor.finds("release()")
    assert [visitor.counts(f"button.{mark}") for mark in ("wrong", "erased", "mended")] == [3, 2, 0]
    assert not visitor.counts("#found")


def test_points_fill_their_picture_and_name_their_positions(visitor, encodes, client):
    body = {"kind": "product", "field": 65537, "xs": [500, 501, 503], "ys": [7, 9], "x_degree": 1, "y_degree": 0}
    encodes(body, "0 0")
    point = client.get(f"{register(client, body)}/points").json()["points"][3]
    visitor.presses("position 3", "circle.point")
    visitor.sees("#chosen-point", f"Position 3 is the point ({point[0]}, {point[1]}). Its symbol is 0.")
    visitor.presses("Show it in the word")
    assert visitor.finds("document.activeElement.title") == "position 3: 0"
    xs = visitor.finds("[...document.querySelectorAll('circle.point')].map(dot => dot.cx.baseVal.value)")
    assert max(xs) - min(xs) > 200 and "503" in visitor.sees("svg.plot")


def test_a_long_word_of_wide_symbols_can_be_read_on_a_phone(visitor, encodes, tab):
    tab.resize(360, 700)
    message = f"{2**255 - 20}, {2**254}"
    encodes({"kind": "reed-solomon", "field": "2^255 - 19", "length": 5000, "dimension": 2}, message)
    visitor.sees(".hint", "A random sample of 4,096 of the 5,000 points")
    visitor.fills("#position", "4321")
    visitor.presses("", "button.symbol[tabindex='0']")
    visitor.fills("#position", "0")
    visitor.presses("Decode")
    assert visitor.sees("#found") == message and visitor.sees("#mended") == "Mended positions: 4321"
    visitor.presses("Next mark")
    symbol = visitor.sees("button.mended:focus")
    assert int(symbol) == (2**255 - 20 + 4321 * 2**254) % (2**255 - 19)
    assert visitor.finds("document.documentElement.scrollWidth") <= 360
    visitor.finds("void (navigator.clipboard.writeText = async text => { window.copied = text })")
    visitor.presses("Copy the word")
    assert visitor.finds("copied").split(", ")[4321] == symbol


def test_the_true_distance_is_found_on_request(visitor, client):
    visitor.opens(register(client, {"kind": "reed-solomon", "field": "2^61 - 1", "length": 9, "dimension": 2}))
    visitor.sees("h1", "over GF(2^61 - 1)")
    visitor.presses("Find the true distance")
    visitor.sees("#true-distance", "is 8.")
    visitor.presses("Count the weights")
    visitor.sees("#true-distance", "is 8, the weight of about 2.0e19 codewords")  # 9(q - 1)
    assert not visitor.counts("#weights progress")


def outputs_of_snippets(visitor, awaited):
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    for language, program in [("curl", "bash"), ("Command", "bash"), ("Python", sys.executable)]:
        visitor.presses(language)
        snippet = visitor.sees("#snippet", awaited)
        yield subprocess.check_output([program], input=snippet, text=True, env=variables)


@pytest.mark.usefixtures("in_one_browser")
def test_the_snippets_run(visitor, client):
    visitor.opens()
    visitor.fills_in("reed-solomon", field="2^64 - 59", length="9", dimension="2", name="snipped", ttl="3600")
    for _ in outputs_of_snippets(visitor, "snipped"):
        assert client.get("/v1/encoders/snipped").json()["expires"]
        client.delete("/v1/encoders/snipped")
    visitor.registers()
    visitor.fills("#message", "FFFF00000000ABCD 0")
    visitor.presses("", "#hex")
    visitor.presses("Encode")
    visitor.damages("Add errors", 2), visitor.damages("Erase", 2)
    for output in outputs_of_snippets(visitor, "decode"):
        assert str(0xFFFF00000000ABCD) in output
