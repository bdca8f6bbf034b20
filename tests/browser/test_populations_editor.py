from models.declaration.packing import unpack
from tests.browser.test_legibility import CHECK


def test_a_model_gets_groups_from_a_file_and_a_stay_with_a_slider(page, tmp_path):
    page.open("view=editor&editor.section=groups")
    r0 = page.text("#r0")
    page.press("Paste a table")
    page.find("#matrix-file-pasted").send_keys("8 4 2\n2 9 1")
    page.press("Use this table")
    page.until(lambda: "2 rows of 3 numbers" in page.text(".upload"))

    saved = tmp_path / "contacts.csv"
    saved.write_bytes(";jung;älter;size\r\njung;8,5;6;25\r\nälter;4;6;75".encode("utf-8-sig"))
    page.find("#matrix-file").send_keys(str(saved))
    page.until(lambda: "not reciprocal" in page.text("#view"))
    page.press("Make it reciprocal")
    assert (page.value("model.groups.cell.0.1"), page.text("#r0")) == ("9", r0)
    assert list(page.traces("preview")) == ["älter", "jung", "Infected"]
    assert page.run(CHECK) == []

    page.press("Stays")
    page.choose("model.stay.2.kind", "In stages")
    page.click('[id="check-model.stay.2.slider"]')
    page.type("p.k_I", "6")
    assert "6 stages" in page.traces("stay-2")

    page.press("Groups")
    page.press("Join the groups")
    page.until(lambda: "[groups]" not in unpack(page.link()["def"]))
    assert page.value("p.k_I") == "6"
