import numpy as np
import openpyxl
import pytest

from analysis.fitting.examples import IN_BED
from models.limits import LARGEST_UPLOAD
from tests.analysis.test_guided_fit import dated, outbreak, write
from tests.browser.test_legibility import CHECK, LAPTOP, PHONE, RESIZED

SCHOOL = "alpha=1&Lambda=0&mu=0&eta=0&xi1=0&xi2=0&phi=0&init.S=762&init.I=1&view=fit"


def upload(page, path, picker="#data-file"):
    page.find(picker).send_keys(str(path))
    page.until(lambda: path.name in page.text("#view") and "Sending" not in page.text("#view"))
    page.settle()


def paste(page, text):
    page.press("Paste a table")
    page.find("#data-file-pasted").send_keys(text)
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
    assert {"infected", "No memory", "A change instead"} < set(page.traces("contenders-0"))


def test_an_ambiguous_table_is_asked_about_and_its_names_stay_text(page):
    page.open(SCHOOL)
    rows = "".join(f"0{day}/03/2020;{land};6.01{day}\n" for day in (1, 2, 3) for land in "AB")
    paste(page, "date;country;<b>a&b=c</b>\n" + rows.replace("03/03", "04/04"))
    assert "--" not in page.text("#view .notice")
    page.choose("fit.date_order", "Day first")
    page.choose("fit.where.country", "B")
    assert "6016" in page.text("#view .notice") or "6011" in page.text("#view .notice")
    page.choose("fit.decimal_mark", "Comma (6,5)")
    assert list(page.traces("data").values()) == [[6011, 6012, 6013]]
    assert page.text("#view .legend-entry span") == "<b>a&b=c</b>"


def test_a_workbook_is_fitted_and_no_other_browser_sees_it(page, tmp_path):
    book = openpyxl.Workbook()
    for row in [("Influenza",), (), ("day", "ill"), *enumerate(IN_BED, 1)]:
        book.active.append(row)
    book.save(tmp_path / "flu.xlsx")
    page.open(SCHOOL)
    upload(page, tmp_path / "flu.xlsx")
    page.press("Full controls")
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
    assert report.count('src="data:image/svg') == 3
    page.press("Data")
    page.press("Close")
    page.press("Explore")
    assert "in_bed" not in page.traces()


def country_files(folder):
    """Running totals as Johns Hopkins lays them out. In B, R0 is 2.2 until day 25."""
    S, _, R = outbreak(np.arange(81))
    heading = ",".join(["Country/Region", *(f"{day:%m/%d/%y}" for day, _ in dated(S))])
    for name, totals in (("confirmed", 1e6 - S), ("recovered", R)):
        rows = [("A", *(totals // 3)), ("B", *totals.round())]
        write(folder / f"{name}.csv", heading, rows)
    return folder / "confirmed.csv", folder / "recovered.csv"


def test_from_a_file_to_a_guided_fit_and_on_to_an_earlier_lockdown(page, tmp_path):
    page.open("view=fit&model=seir")
    upload(page, country_files(tmp_path)[0])
    page.choose("fit.where.Country/Region", "B")
    assert page.text(".preview tbody").startswith("B")
    page.press("Go on to the fit")
    assert "How many people" in page.text("#view")
    page.type("fit.population", "1 million")
    last_rt = 0.8 * outbreak(np.array([80]))[0, 0] / 1e6
    assert (page.text("#fit-r0"), page.text("#fit-rt")) == ("2.20", f"{last_rt:.2f}")
    assert "2020-03-26 64% lower" in page.text(".fit-pair")
    assert page.traces("fitted-rt")["Rₜ"][0] == pytest.approx(2.2, abs=0.005)
    assert min(page.traces("fit")["95% interval, low"]) >= 0

    page.drag('[aria-label="Last day of The wave"]', across=-300, moves=1)
    page.until(lambda: "2020-04" in page.link().get("fit.until", ""))
    assert len(page.traces("fit")["value (increments)"]) < 65
    page.run("document.querySelectorAll('.fold').forEach(fold => fold.open = true)")
    for size in (PHONE, LAPTOP):
        page.resize(*size)
        page.until(lambda: page.run(RESIZED))
        assert page.run(CHECK) == []

    page.press("Open in the full controls")
    assert "R₀ is 2.2." in page.text("#fit-summary")
    curves = page.traces("what-if")
    # Growth of 0.24 a day for one week less.
    assert max(curves["7 days earlier"]) / max(curves["As fitted"]) == pytest.approx(
        0.19, abs=0.015
    )
    page.press("Explore this scenario")
    page.until(lambda: "view" not in page.link())
    assert float(page.link()["change"].split(",")[1]) == pytest.approx(18, abs=0.3)


def test_a_second_file_joins_the_fit(page, tmp_path):
    confirmed, recovered = country_files(tmp_path)
    page.open(f"{SCHOOL}&gamma=0.1&beta=3e-7&change=beta,20,,0.5")
    upload(page, confirmed)
    page.choose("fit.where.Country/Region", "B")
    page.press("Add a file")
    upload(page, recovered, "#data-file2")
    page.choose("fit.observe.add", "value in recovered.csv")
    page.press("Go on to the fit")
    page.type("fit.population", "1e6")
    page.type("fit.starts", "2")
    for number in ("I(0): Infected on day 0", "Change 1: factor on β", "Change 1: first day"):
        page.choose("fit.free.add", number)
    page.press("Fit from the sliders")
    assert "R₀ is 2.2." in page.text("#fit-summary")
    assert "value in recovered.csv" in page.traces("fit")


def test_a_reading_is_shown_and_corrected_in_the_preview(page):
    page.open(SCHOOL)
    rows = (
        f"2022,{w},{s},{n}\n"
        for w, n in enumerate((4, -99, 30, 9), 1)
        for s in ("Confirmed", "Recovered")
    )
    paste(page, "year,week,status,n\n" + "".join(rows))
    page.choose("fit.where.status", "Confirmed")
    assert "2022-01-03 to 2022-01-09" in page.text(".preview")
    page.choose("fit.weeks", "CDC (MMWR), from Sunday")
    assert "2022-01-02 to 2022-01-08" in page.text(".preview")
    page.type("fit.missing", "-99")
    assert page.traces("data")["n"] == [4, None, 30, 9]
    page.choose("fit.observe.add", "n")
    page.choose("fit.observe.I.rows", "status: Recovered")
    page.until(lambda: "new.R=n%5Bstatus=Recovered%5D" in page.link().get("fit.observe", ""))
    assert list(page.traces("data")) == ["n[status=Recovered]", "n"]
