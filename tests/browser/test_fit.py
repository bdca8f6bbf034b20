import openpyxl
import pytest

from analysis.fitting.examples import IN_BED
from models.limits import LARGEST_UPLOAD

SCHOOL = "alpha=1&Lambda=0&mu=0&eta=0&xi1=0&xi2=0&phi=0&init.S=762&init.I=1&view=fit"


def upload(page, path):
    page.find("#data-file").send_keys(str(path))
    page.until(lambda: path.name in page.text("#view") and "Sending" not in page.text("#view"))
    page.settle()


def paste(page, text):
    page.press("Paste a table")
    page.find("#pasted").send_keys(text)
    page.press("Use this table")
    page.until(lambda: "Pasted table" in page.text("#view"))
    page.settle()


def test_one_click_fits_the_school_and_one_sends_it_to_the_sliders(page):
    page.open("view=fit")
    page.press("Boarding-school influenza, 1978")
    assert "0.002188" in page.text("#estimates")
    assert "17.16" in page.text("#fit-summary")
    assert "BMJ 1978" in page.text("#view")
    assert b'"in_bed","1978-01-27",298' in page.download("CSV")
    page.press("Send the fit to the sliders")
    assert float(page.value("beta")) == pytest.approx(0.002188, abs=5e-7)
    assert page.traces("fit")["in_bed"] == list(IN_BED)
    assert "Your sliders" not in page.traces("fit")
    page.press("Explore")
    assert page.traces()["in_bed"] == list(IN_BED)


def test_a_changed_setting_withdraws_the_result_and_a_bad_one_is_explained(page):
    page.open("view=fit")
    page.press("Boarding-school influenza, 1978")
    page.type("fit.until", "February")
    assert "must be a date" in page.text("#view .notice")
    page.type("fit.until", "1978-02-02")
    page.type("fit.free.gamma.high", "0.35")
    assert "Estimates" not in page.text("#view")
    page.press("Fit from the sliders")
    assert "On its upper bound" in page.text("#estimates")


@pytest.mark.parametrize(("example", "verdict"), [("with", "Yes."), ("without", "No.")])
def test_the_memory_test_runs_as_a_job(page, example, verdict):
    page.open("view=fit")
    page.press(f"Synthetic, {example} memory")
    page.press("Does memory help?")
    assert page.text("#verdict").startswith(verdict)
    assert {"Caputo", "Atangana–Baleanu", "Caputo–Fabrizio"} < set(page.traces("profile"))


def test_an_ambiguous_table_is_asked_about_and_its_names_stay_text(page):
    page.open(SCHOOL)
    rows = "".join(f"0{day}/03/2020;{land};6.01{day}\n" for day in (1, 2, 3) for land in "AB")
    paste(page, "date;country;<b>a&b=c</b>\n" + rows.replace("03/03", "04/04"))
    assert "--" not in page.text("#view .notice")
    page.choose("fit.date_order", "Day first")
    page.choose("fit.where.country", "B")
    assert "6016" in page.text("#view .notice") or "6011" in page.text("#view .notice")
    page.choose("fit.decimal_mark", "Comma (6,5)")
    page.choose("fit.observe.add", "<b>a&b=c</b>")
    assert list(page.traces("data").values()) == [[6011, 6012, 6013]]
    assert page.text("#view .legend-entry span") == "<b>a&b=c</b>"


def test_a_workbook_is_fitted_and_no_other_browser_sees_it(page, tmp_path):
    book = openpyxl.Workbook()
    for row in [("Influenza",), (), ("day", "ill"), *enumerate(IN_BED, 1)]:
        book.active.append(row)
    book.save(tmp_path / "flu.xlsx")
    page.open(SCHOOL)
    upload(page, tmp_path / "flu.xlsx")
    page.choose("fit.observe.add", "ill")
    page.press("Go on to the fit")
    page.type("fit.start", "0")
    page.press("Fit from the sliders")
    assert "17.16" in page.text("#fit-summary")

    page.until(lambda: "fit.run" in page.link())
    page.run("localStorage.removeItem('fracepi-browser')")
    page.browser.refresh()
    page.settle()
    assert "visible only to the browser that sent it" in page.text("#view")
    page.press("Data")
    upload(page, tmp_path / "flu.xlsx")
    assert page.traces("data")["ill"] == list(IN_BED)


def test_a_large_file_is_read_by_a_job_and_a_huge_one_refused(page, tmp_path):
    rows = (f"{day},Land {k},{day * k}\n" for k in range(1000) for day in range(250))
    (tmp_path / "large.csv").write_text("day,country,cases\n" + "".join(rows))
    page.open(f"{SCHOOL}&fit.where=country=Land%25207&fit.observe=I=cases")
    upload(page, tmp_path / "large.csv")
    assert page.traces("data")["cases"][-1] == 7 * 249
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(LARGEST_UPLOAD + 1)
    upload(page, tmp_path / "huge.csv")
    assert "limit of 100 MB" in page.text(".upload .refusal")


def test_a_report_holds_the_fit_and_its_settings_and_the_data_can_be_closed(page):
    page.open("view=fit")
    page.press("Boarding-school influenza, 1978")
    page.press("Share")
    report = page.download("Save a report").decode()
    assert all(text in report for text in ("0.002188", ">1978-01-21<", ">Least squares<"))
    assert report.count('src="data:image/svg') == 2
    page.press("Data")
    page.press("Close")
    page.press("Explore")
    assert "in_bed" not in page.traces()
