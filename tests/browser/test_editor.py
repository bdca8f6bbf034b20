from selenium.webdriver.common.keys import Keys

from models.declaration.packing import pack, unpack
from tests.browser.test_legibility import CHECK
from tests.textbook import FILES, FOLDER, query_of


def test_swapping_the_incidence_redraws_it_and_checks_the_hypotheses(page):
    page.open("view=editor&editor.section=rates&model=seir&phi=0.4")
    assert "Fails" not in page.text("#hypotheses table").partition("H5")[0]
    page.choose("model.incidence", "Non-monotone")
    curve = next(iter(page.traces("incidence").values()))
    assert curve[-1] < max(curve)
    assert "H2: ∂f/∂I > 0 Fails S = " in page.text("#hypotheses")
    assert (page.value("p.phi"), "not used" in page.text("aside")) == ("0.4", True)
    page.click("#undo")
    assert page.value("phi") == "0.4"


def test_the_page_follows_a_formula_as_it_is_typed(page):
    page.open("view=editor&editor.section=form")
    page.choose("model.template", "Waning immunity (SIRS)")
    assert page.text("#r0") == "3"
    box = page.find('[id="box-model.flow.1.rate"]')
    box.send_keys(Keys.END, " + kappa I")
    page.until(lambda: "character 17: a * is missing" in page.text("#view"))
    assert page.text("#view mark") == "I"
    box.send_keys(Keys.ARROW_LEFT, "* ")
    page.until(lambda: page.text("#r0") == "1.5")
    assert "κ" in page.text(".diagram") and "κ" in page.find("#r0-formula").get_attribute(
        "textContent"
    )
    page.type("p.kappa", "0.2")
    page.until(lambda: page.link().get("p.kappa") == "0.2")
    page.browser.refresh()
    page.settle()
    assert (page.text("#r0"), page.link()["model"]) == ("1", "custom")


def test_a_model_file_is_opened_edited_and_saved(page, tmp_path):
    hostile = "<img src=x onerror=alert(1)>$\\\\TeX$"
    text = FILES["sis"].source.replace("beta", "β").replace("Infected", hostile)
    (tmp_path / "mine.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    page.open("view=editor&editor.section=file")
    page.find("#model-file").send_keys(str(tmp_path / "mine.toml"))
    page.until(lambda: page.text("#r0") == "3")
    assert page.download("Save the file").decode() == text
    assert page.run("return document.querySelectorAll('#page img').length") == 0
    area = page.find('[id="box-model.text"]')
    area.send_keys(Keys.CONTROL, Keys.END)
    area.send_keys('[[flows]]\nfrom = "I"\nrate = "eta * I"')
    page.until(lambda: page.text("#r0") == "1.5")
    assert page.value("p.eta") == "0.1"


def test_a_broken_file_is_refused_and_the_model_kept(page, tmp_path):
    (tmp_path / "bad.toml").write_text(FILES["sis"].source.replace("gamma * I", "gama * I"))
    page.open("view=editor&beta=0.004")
    page.find("#model-file").send_keys(str(tmp_path / "bad.toml"))
    page.until(lambda: "uses gama" in page.text("#notices"))
    assert page.value("beta") == "0.004"


def test_a_textbook_model_is_right_and_a_slip_in_it_is_named(page):
    page.open("view=editor&editor.section=form")
    page.find("#model-file").send_keys(str(FOLDER / "codeco.toml"))
    page.until(lambda: page.text("#r0") == "1.515")
    assert page.text("#long-run") == "1.7 infected"
    page.click('[id="check-model.compartment.2.infected"]')
    assert "B passes the infection on" in page.text("#slips")
    assert "not known whether a first case spreads" in page.text(".readouts")


def test_a_window_typed_in_t_is_drawn_and_solved(page):
    page.open(query_of("importation_window", "view=editor&editor.section=form"))
    page.type("model.flow.2.rate", "if(t0 <= t < t1, m, 0)")
    page.until(lambda: "≤" in page.find(".equations").get_attribute("textContent"))
    assert page.text("#peak") == "30,051"


def paste(page, text):
    box = page.find('[id="box-model.equations"]')
    box.send_keys(Keys.CONTROL, "a")
    page.browser.execute_cdp_cmd("Input.insertText", {"text": text})
    return box


def test_a_pasted_paper_is_completed_corrected_shared_and_exported(page):
    page.open("view=editor")
    box = paste(
        page, (FOLDER.parent / "equations" / "dengue.tex").read_text().replace("b = 0.7,", "")
    )
    page.until(lambda: "needs a value" in page.text("aside"))
    assert "No value is given for b" in page.text("#slips")
    box.send_keys("b = 0.7 @")
    page.until(lambda: "cannot be used" in page.text("#view .refusal"))
    assert page.find(".formula pre mark").get_attribute("textContent") == "@"
    box.send_keys(Keys.BACKSPACE)
    page.until(lambda: page.text("#r0") == "2.391")
    assert page.run("return document.querySelectorAll('#r0-formula .radical msub').length") > 4
    page.click('[id="check-model.compartment.2.infected"]')
    assert page.value("model.equations").endswith("infected: I_h, R_h, I_v\n")
    page.until(lambda: "R_h, I_v" in unpack(page.link()["def"]))
    page.browser.refresh()
    page.settle()
    assert (page.text("#r0"), page.value("p.alpha_v")) == ("2.391", "0.77")
    page.press("For a paper")
    assert rb"R_{0} &= \sqrt{\frac{" in page.download("Save as LaTeX")


def test_a_diagram_of_a_dozen_compartments_is_whole_and_legible(page):
    stages = "".join(f"I_{k}' = σI_{k - 1} - (σ + γ_{k} + μ)I_{k}\n" for k in range(2, 11))
    recoveries = " + ".join(f"γ_{k}I_{k}" for k in range(2, 11))
    text = f"S' = Λ - βS(I_1 + ηI_5)/N - μS + ωR\nI_1' = βS(I_1 + ηI_5)/N - (σ + μ)I_1\n{stages}"
    page.resize(390, 844)
    page.open(f"view=editor&def={pack(text + f'dR/dt = {recoveries} - (μ + ω)R')}")
    assert page.run("return document.querySelectorAll('.diagram rect').length") == 12
    assert page.run(CHECK) == []
    assert page.box(".diagram")["right"] <= 390 and page.box(".diagram .flow text")["height"] >= 11
