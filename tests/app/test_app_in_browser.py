"""Each job, done in a browser as a user would do it."""

import json
import os
import re
import shutil
import textwrap
import zipfile

import pytest
from playwright.sync_api import expect

import scfframe
from app.app_server import CELLS, Server
from app.browsing import assert_is_plain_and_fits, enter, finished, paste, press, tick
from scfframe.cli import main


@pytest.fixture
def download(page, saved_by_firefox, tmp_path):
    def save(label):
        with page.expect_download() as started:
            page.locator("#downloads").get_by_role("link", name=re.compile(f"^{label}")).click()
        assert started.value.failure() is None
        path = tmp_path / started.value.suggested_filename
        if (saved_by_firefox / path.name).exists():
            return (saved_by_firefox / path.name).rename(path)
        started.value.save_as(path)
        return path

    return save


def test_pasted_cells_become_a_model_a_calculator_and_files(
    page, server, download, tmp_path, capsys
):
    paste(page, server, CELLS.replace("P (MPa)", "P") + "328.15\t30\tn.d.\n")
    expect(page.locator(".question")).to_contain_text("Pressure unit")
    assert_is_plain_and_fits(page)
    press(page, "MPa")
    expect(page.locator("#reading")).to_contain_text("Read 8 points")
    expect(page.get_by_role("group", name="Rows left out")).to_contain_text("10")

    enter(page, solute="aspirin")
    expect(page.get_by_alt_text("The structure of aspirin")).to_be_visible()
    expect(page.locator("#card")).to_contain_text("from the databank")
    enter(page, Tm="warm")
    expect(page.locator("#Tm-error")).to_contain_text("“warm” is not a number")
    expect(page.locator("#card")).to_contain_text("from the databank")
    enter(page, Tm="135,5")
    expect(page.locator("#card")).to_contain_text("135.5 °C (408.65 K), as you typed it")
    tick(page)
    press(page, "Compare models")
    expect(page.locator("#models-error")).to_contain_text("Tick at least one")
    tick(page, "Chrastil", "Bartle")
    assert_is_plain_and_fits(page)
    press(page, "Compare models")
    folder = finished(page, server)

    comparison = scfframe.load_study(folder / "study.toml").compare()
    assert {fit.model for fit in comparison.fits} == {"chrastil", "bartle"}
    assert comparison.study.solutes()[0]["Tm"] == pytest.approx(408.65)
    fit = comparison.recommendation().fit
    expect(page.locator(".conclusion")).to_contain_text(f"Use {fit.title}")

    enter(page, T="50", P="2,000")
    page.select_option("[name=P_unit]", "bar")
    press(page, "Calculate the solubility")
    expect(page.locator("#P-error")).to_contain_text("2000 or 2.000")
    enter(page, P="200")
    page.press("#P", "Enter")
    y = float(fit.solubility(323.15, 20e6).y)
    grams = 1e3 * y / (1 - y) * 180.159 / 44.0095
    expect(page.locator("#answer")).to_contain_text(f"y = {y * 1e4:.2f} × 10−4 mol/mol")
    expect(page.locator("#answer")).to_contain_text(f"{grams:.3g} g for each kg")
    assert "outside the measured" not in page.inner_text("#answer")
    enter(page, target=f"{grams:.5f}", at="50")
    page.press("#at", "Enter")
    expect(page.locator("#answer")).to_contain_text("needs 20 MPa at 50 °C")
    assert_is_plain_and_fits(page)
    enter(page, T="90")
    press(page, "Calculate the solubility")
    expect(page.locator("#answer")).to_contain_text("outside the measured conditions")

    unpacked = tmp_path / "unpacked"
    with zipfile.ZipFile(download("Everything")) as archive:
        archive.extractall(unpacked)
    for label, name in {"Word section": "paper.docx", "Workbook": "tables.xlsx"}.items():
        file = download(label)
        assert zipfile.is_zipfile(file)
        assert file.read_bytes() == (unpacked / "report" / name).read_bytes()
    download("Data")
    assert main(["compare", str(download("Study file")), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["ranking"] == comparison.to_dict()["ranking"]

    page.get_by_role("link", name="Open the full report").click()
    expect(page.locator("h1")).to_contain_text("Solubility of aspirin")


def test_a_dropped_file_is_read_and_its_text_stays_text(page, server):
    markup = "<img src=x onerror=alert(1)>"
    header, *rows = CELLS.splitlines()
    content = "\n".join([f"solute\t{header}", *(f"{markup}\t{row}" for row in rows)])
    page.goto(server.address + "compare")
    dropped = page.evaluate_handle(
        """([content, name]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([content], name));
            return transfer;
        }""",
        [content, f"{markup}.csv"],
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": dropped})
    expect(page.locator("h1")).to_have_text(f"Compare models on {markup}.csv")
    expect(page.locator("#card")).to_contain_text(f"No structure is known for {markup}")
    enter(page, smiles="C1CC")
    expect(page.locator("#smiles-error")).to_contain_text("not a valid SMILES")
    assert page.locator("img[src=x]").count() == 0


def test_bad_data_can_be_mended_where_they_were_pasted(page, server):
    page.goto(server.address + "compare")
    press(page, "Read the data")
    expect(page.locator("#file-error")).to_have_text("Choose a file, or paste some cells.")
    page.set_input_files("#file", {"name": "a.pdf", "mimeType": "", "buffer": b"%PDF-1.7"})
    expect(page.locator("#data-error")).to_contain_text("It is a PDF")

    paste(page, server, header := CELLS.splitlines()[0])
    expect(page.locator("#data-error")).to_contain_text("no rows of numbers")
    expect(page.locator("#cells")).to_have_value(header)
    enter(page, solute="aspirin", cells=CELLS)
    press(page, "Read the data")
    expect(page.locator("#reading")).to_contain_text("Read 8 points")
    expect(page.locator("#solute")).to_have_value("aspirin")


def test_predict_by_keyboard_and_nothing_is_lost(page, server):
    page.goto(server.address + "predict")
    page.locator("#solute").focus()
    page.keyboard.type("ibuprofne")
    page.reload()
    expect(page.locator("#solute")).to_have_value("ibuprofne")
    page.press("#solute", "Enter")
    page.wait_for_url(re.compile("check=1"))
    expect(page.locator("#solute-error")).to_contain_text("ibuprofne")
    expect(page.locator("#solute")).to_be_focused()
    assert_is_plain_and_fits(page)
    page.keyboard.press("ControlOrMeta+A")
    for text in ("CC(C)Cc1ccc(cc1)C(C)C(=O)O", "80"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(page.locator("#card")).to_contain_text("80.0 °C")

    second = page.context.new_page()
    second.goto(page.url)
    expect(second.locator("#Tm")).to_have_value("80")
    enter(second, solute="caffeine")
    second.close()

    page.press("#P_to", "Enter")
    folder = finished(page, server)
    expect(page.get_by_role("group", name="Nearest known solids").locator("tr")).to_have_count(6)
    predicted = scfframe.load_study(folder / "study.toml").predict(308.15, 10e6)
    direct = scfframe.predict("CC(C)Cc1ccc(cc1)C(C)C(=O)O", 308.15, 10e6, Tm=353.15)
    assert (predicted.y, predicted.y_high) == pytest.approx((direct.y, direct.y_high))
    page.go_back()
    expect(page.locator("#Tm")).to_have_value("80")


def test_predict_takes_a_point_and_a_cosolvent_at_the_first_click(page, server):
    page.goto(server.address + "predict")
    enter(
        page, solute="caffeine", Tm="230", T="35 40 45 50 55 60", cosolvent="ethanol", percent="3"
    )
    enter(page, at0="40", under0="200", amount0="0,25")
    page.select_option("[name=under0_unit]", "bar")
    press(page, "Add a measurement")
    expect(page.locator("[name=under1_unit]")).to_have_value("bar")
    enter(page, solute="no such solid")
    expect(page.locator("#Tm")).to_have_value("")
    page.fill("#solute", "naproxen")
    button = page.get_by_role("button", name="Predict")
    button.hover()
    with page.expect_response(re.compile("solute=naproxen")):
        page.mouse.down()
    page.wait_for_timeout(300)  # The card's new content has come, and waits for the release.
    page.mouse.up()
    study = scfframe.load_study(finished(page, server) / "study.toml")
    measured = study.reading().to_columns()
    y = 0.25e-3 * 44.0095 / 230.26
    assert [measured[name][0] for name in "TPy"] == pytest.approx([313.15, 20e6, y], rel=1e-3)
    expect(page.locator("main")).to_contain_text("3 mol % ethanol")
    assert "cosolvent is mentioned" not in page.inner_text("main")
    assert len({round(T) for T in study.predict().to_columns()["T"]}) == 6


def test_the_card_shows_no_melting_point_that_predict_would_not_use(page, server):
    page.goto(server.address + "predict")
    enter(page, solute="CC(C)Cc1ccc(cc1)C(C)C(=O)NCc1ccccc1F")
    expect(page.locator("#card")).to_contain_text("No measured melting point is known")


def test_antisolvent(page, server):
    page.goto(server.address + "antisolvent")
    enter(page, solute="naphthalene", solvents="toluene, 1,4-dioxane", start="700")
    expect(page.locator("#liquid1")).to_have_value("1,4-dioxane")
    page.select_option("[name=amount0_unit]", "mol %")
    expect(page.locator("[name=amount1_unit]")).to_have_value("mol %")
    enter(page, solvents="toluene,acetone")
    expect(page.locator("#rows input[id^=liquid]")).to_have_count(2)
    expect(page.locator("#liquid2")).to_have_value("acetone")
    expect(page.locator("[name=amount2_unit]")).to_have_value("mol %")
    press(page, "Add a measurement")
    enter(page, liquid3="hexane", at3="25")
    press(page, "Rank the solvents")
    page.wait_for_url(re.compile("check=1"))
    expect(page.locator("#liquid3-error")).to_contain_text("not among the solvents")
    expect(page.locator("#amount3-error")).to_have_text("Give the solubility.")
    assert_is_plain_and_fits(page)
    enter(page, liquid3="Toluene", amount3="29", gas_T="35", gas_P="10", gas_amount="30")
    press(page, "Rank the solvents")
    result = scfframe.load_study(finished(page, server) / "study.toml").gas().to_dict()
    sources = {each["solvent"]: each["liquid"]["source"] for each in result["calibrations"]}
    assert sources == {"toluene": "measured", "acetone": "none"}
    assert {each["gas"]["source"] for each in result["calibrations"]} == {"measured"}
    best = next(curve["solvent"] for curve in result["curves"] if curve["rank"] == 1)
    expect(page.get_by_role("group", name="Ranking").locator("tr").nth(1)).to_contain_text(best)


def test_a_melting_line(page, server):
    page.goto(server.address + "melting")
    enter(page, solute="CC(C)Cc1ccc(cc1)C(C)C(=O)NCc1ccccc1F")
    press(page, "Trace the melting line")
    expect(page.locator("#Tm-error")).to_contain_text("none is known")
    enter(page, solute="naphthalene", enthalpy="19,1", T="70", at0="62", under0="10")
    press(page, "Trace the melting line")
    line = scfframe.load_study(finished(page, server) / "study.toml").melting_line([1e5, 1e7])
    assert line.T == pytest.approx([353.4, 335.15], abs=1)
    expect(page.locator(".conclusion")).to_contain_text("At 70.0 °C it melts")


@pytest.fixture
def slow_plugin(tmp_path):
    """A third-party correlation that, once another fit is kept, waits while `hold` exists."""
    hold = tmp_path / "hold"
    hold.touch()
    source = f"""
        import glob, os, time
        from scfframe_plugins.correlations.chrastil import Chrastil

        class Slow(Chrastil):
            name = "slow"
            title = "Slow and steady"

            def __getattribute__(self, name):
                while glob.glob(".fits/*") and os.path.exists({str(hold)!r}):
                    time.sleep(0.1)
                return super().__getattribute__(name)
    """
    (tmp_path / "slow.py").write_text(textwrap.dedent(source), "utf-8")
    (about := tmp_path / "slow-1.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: slow\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[scfframe]\ncorrelation.slow = slow:Slow\n")
    return {**os.environ, "PYTHONPATH": str(tmp_path)}, hold


def test_a_run_is_cancelled_interrupted_and_resumed_after_a_restart(page, tmp_path, slow_plugin):
    environment, hold = slow_plugin
    with Server(tmp_path / "runs", environment) as first:
        paste(page, first, CELLS)
        tick(page, "Bartle", "Slow and steady")
        press(page, "Compare models")
        expect(page.locator("#progress")).to_contain_text("Fitted 1 of 2 models")
        press(page, "Cancel")
        expect(page.locator("main")).to_contain_text("You cancelled this run")
        page.get_by_role("link", name="Change and run again").click()
        press(page, "Compare models")
        expect(page.locator("#progress")).to_contain_text("Fitted 1 of 2 models")
        shutil.rmtree(first.folder / page.url.rpartition("/")[2])
        expect(page.locator("main")).to_contain_text("This run's folder was deleted")
        page.goto(first.address)
        page.get_by_role("link", name="Compare: pasted cells").click()
        press(page, "Resume")
        expect(page.locator("#progress")).to_be_visible()
    expect(page.locator("#offline")).to_be_visible()
    hold.unlink()
    with Server(tmp_path / "runs", environment) as second:
        assert second.request(first.root).status == 403
        page.goto(second.address)
        expect(page.locator("footer")).to_contain_text(str(tmp_path / "runs"))
        expect(page.locator("#runs")).to_contain_text("Interrupted")
        page.get_by_role("link", name="Compare: pasted cells").click()
        press(page, "Resume")
        finished(page, second)
        page.get_by_role("link", name="Change and run again").click()
        expect(page.get_by_label("Slow and steady")).to_be_checked()
