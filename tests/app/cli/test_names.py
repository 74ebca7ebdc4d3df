import json

LINE = ("register", "reed-solomon", "--field", "23", "--length", "5", "--dimension", "2")


def test_a_name_from_its_registration_to_its_deletion(planecode):
    id = planecode(*LINE, "--name", "line.one", "--ttl", "3600").out.strip()
    planecode(*LINE, "--name", "line.two", "--ttl", "60")
    assert planecode("encode", "@line.one", "1,2").out == "1,3,5,7,9\n"
    shown = planecode("show", "@line.two").out
    assert "line.one, line.two" in shown and "expires" in shown
    assert "line.one, line.two" in planecode("list", "--name", "line.", "--order", "newest").out
    assert json.loads(planecode("list", "--name", "line.", "--kind", "curve", "--json").out) == {"encoders": []}
    assert "kind" in planecode("list", "--kind", "line", code=3).err
    planecode("delete", "line.one")  # even without its @, a name is never taken for the id
    assert "name" in planecode("show", "@line.one", code=4).err
    planecode("delete", f"@{id}", code=4)
    planecode("show", id)
    planecode("delete", "@line.two")
    planecode("show", id, code=4)
