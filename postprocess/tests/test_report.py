"""The report, as headless Chromium shows it."""

import math
import os
import re
import shlex
import shutil

import numpy as np
import pytest
from conftest import PACKAGE, PROGRAM, run

import refugia
from refugia.page import explorer, sections
from refugia.page.findings import share
from refugia.page.wording import advice
from refugia.result import opened

webdriver = pytest.importorskip("selenium.webdriver", reason="needs python3-selenium")
Service = pytest.importorskip("selenium.webdriver.chrome.service").Service


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
        "--disable-background-networking", "--disable-component-update", "--window-size=1200,1600",
        f"--user-data-dir={tmp_path_factory.mktemp('profile')}",
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(driver), options=options) as chrome:
        chrome.implicitly_wait(30)
        yield chrome


class Page:
    def __init__(self, browser):
        self.browser = browser

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def cell(self):
        self.find("#cell td")
        return dict(self.browser.execute_script(
            "return [...document.querySelectorAll('#cell tr')]"
            ".map(row => [...row.cells].map(cell => cell.textContent))"))

    def communities(self, within):
        self.cell()
        return self.browser.execute_script(
            "return [...arguments[0].querySelectorAll('tr')].slice(1)"
            ".map(row => [...row.cells].map(cell => cell.textContent))", within)

    def cut_off(self):
        return self.browser.execute_script("""
            const edge = document.documentElement.clientWidth;
            const isCut = (each) => each.getBoundingClientRect().right > edge ||
              (getComputedStyle(each).overflowX === "auto" && each.scrollWidth > each.clientWidth);
            return [...document.querySelectorAll("body *")].filter(isCut).map((e) => e.outerHTML);
        """)

    def explanation(self, title):
        return self.browser.find_element("xpath", f"//article[starts-with(h3, '{title}')]")

    def point_at(self, across, up, click=False):
        """Move the mouse to shares of the plotting area."""
        self.cell()
        canvas = self.find("canvas")
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)
        width, height = canvas.size["width"], canvas.size["height"]
        x, y = 70 + across * (width - 84), 8 + (1 - up) * (height - 52)
        mouse = webdriver.ActionChains(self.browser, duration=0)
        mouse.move_to_element_with_offset(canvas, int(x - width / 2), int(y - height / 2))
        (mouse.click() if click else mouse).perform()
        return self.cell()


@pytest.fixture(scope="module")
def visit(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")

    def show(path, width=1200, figures=False, **options):
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 1400, "deviceScaleFactor": 1, "mobile": False})
        page = folder / f"{path.parent.name}-{path.stem}-{len(options)}-{figures}.html"
        if not page.exists():
            with pytest.MonkeyPatch.context() as patch:
                if not figures:  # which take most of the time
                    patch.setattr(sections, "_worthwhile_kinds", lambda result: [])
                refugia.report(path, page, **options)
        browser.get(page.as_uri())
        return Page(browser)

    return show


@pytest.fixture(autouse=True)
def no_errors_and_no_requests(browser):
    yield
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def replay(command, folder):
    words = shlex.split(command)
    assert words[:2] == ["refugia", "replay"]
    run(PROGRAM, *words[1:], cwd=folder)
    return refugia.open(folder / words[-1])


def test_findings_count_the_verdicts(visit, result):
    page = visit(result("map"), figures=True)
    with refugia.open(result("map")) as data:
        count = int((data.verdict == "permanent").sum())
    assert f"At {count} points ({count / 90:.1%}) every population" in page.find("#findings").text
    assert page.find("#figure-verdict img").get_property("naturalWidth") > 500
    assert page.find("#figure-sharpness")
    assert "stage-proportional-refuge" in page.find("#provenance").get_property("textContent")


def test_pointing_shows_the_cell_and_a_command_that_replays_it(visit, result, tmp_path):
    page = visit(result("map"))
    cell = page.point_at(8.5 / 10, 2.5 / 9)
    assert (cell["p"], cell["tau"], cell["verdict"]) == ("0.8", "2", "permanent")
    x_star = 1.5 * math.exp(-0.4) - 0.2 * 0.3 / 0.8
    assert float(cell["x_m_liminf"]) == pytest.approx(x_star, rel=1e-4)
    with replay(page.find("#command").text, tmp_path) as paths:
        assert paths.x_m.isel(time=-1).values == pytest.approx(x_star, rel=1e-4)


def test_a_click_holds_the_cell_and_keys_move_it(visit, result):
    page = visit(result("map"))
    page.point_at(0.25, 0.05, click=True)
    assert page.point_at(0.9, 0.9)["p"] == "0.2"
    page.find("canvas").send_keys(webdriver.Keys.ARROW_RIGHT, webdriver.Keys.ARROW_DOWN)
    assert (page.cell()["p"], page.cell()["tau"]) == ("0.3", "1")


def test_sliders_and_menus_move_through_further_dimensions(visit, result):
    page = visit(result("cube"))
    assert page.point_at(0.05, 0.1)["x_equilibrium"] == "2"
    page.find("#choose-field").send_keys("x_equilibrium")
    before = page.browser.execute_script("return canvas.toDataURL()")
    page.find("input[name=K]").send_keys(webdriver.Keys.END)
    assert (page.cell()["K"], page.cell()["x_equilibrium"]) == ("4", "4")
    assert page.browser.execute_script("return canvas.toDataURL()") != before
    page.find("#choose-y").send_keys("K")
    assert page.find("input[name=tau]") and page.point_at(0.05, 0.05)["K"] == "1"


def test_the_worst_counterexample_replays_as_a_cycle(visit, result, tmp_path):
    page = visit(result("cube"))
    assert "“too_bold” is violated" in page.find("#findings").text
    worst = page.find(".counterexamples div").text
    assert "r = 2," in worst and "tau = 1" in worst  # the largest r*tau under the hypothesis
    with replay(page.find(".counterexamples pre").text, tmp_path) as paths:
        assert paths.x.isel(time=slice(-100, None)).max() > 2 * paths.x.mean()


def test_counterexamples_lie_apart_and_a_false_claim_has_no_coverage(visit, result):
    page = visit(result("fear"))
    mus = sorted(map(float, re.findall(r"at mu = ([0-9.]+)", page.find("#claims").text)))
    assert len(mus) == 3 and mus[0] == 0.465 and min(np.diff(mus)) > 0.011  # cells are 0.005 apart
    assert page.find("[data-label=Coverage]").text == "–"


def test_all_commands_can_be_run_in_one_folder(visit, result, tmp_path):
    page = visit(result("fear"))
    page.point_at(0.1, 0.5)
    commands = [each.text for each in page.browser.find_elements("css selector", ".command")]
    page.point_at(0.9, 0.5)
    assert len(commands) >= 6
    for command in [*commands, page.find("#command").text]:
        replay(command, tmp_path).close()


def test_the_findings_lead_with_the_coexisting_attractor(visit, result):
    text = visit(result("fear")).find("#findings").text
    assert re.search(r"persists is periodic at 12 points.*\nIts period runs from", text)


def test_the_report_opens_with_the_equations_parameters_and_histories(visit, result):
    page = visit(result("fear"))
    assert page.find("section").get_attribute("id") == "model"
    above, below = page.browser.find_elements("css selector", ".equation span + span mfrac > *")
    assert above.get_property("textContent") == "N(1−N)(N−θ)"
    assert above.rect["y"] + above.rect["height"] < below.rect["y"]
    parameters = page.find("#parameters").get_property("textContent")
    assert "μswept from 0.4 to 0.55" in parameters and "τ2gestation delay" in parameters
    histories = page.find("#histories").get_property("textContent")
    assert "8 random constant histories" in histories and "N from 0.02 to 0.6" in histories
    assert "xm=0.6, y=0.25" in visit(result("point")).find("#histories").get_property("textContent")


@pytest.mark.parametrize("width", [390, 1200])
@pytest.mark.parametrize("study", ["map", "fear", "sample"])
def test_nothing_is_cut_off(visit, result, study, width):
    page = visit(result(study), width, figures=study != "fear")
    page.cell()
    assert page.cut_off() == []
    assert page.find("[data-label=Violated]").is_displayed()


@pytest.mark.parametrize("width", [390, 1200])
def test_a_bifurcation_diagram_has_a_report(visit, result, width):
    page = visit(result("hopf", command="trace"), width, figures=True)
    assert "supercritical Hopf 1.5708 4 0" in page.find("#special-points").text
    assert "equilibrium without x" in page.find("#branches").text
    assert "stable for r < 1.5708" in page.find("#findings").text
    assert page.find("#figure-diagram img") and page.cut_off() == []


def test_impulses_and_functions_are_among_the_equations(visit, result):
    text = visit(result("spray")).find("#model").get_property("textContent")
    assert "At t=T, and then at intervals of T (spray):x↦(1−p)x" in text and "f(u,k)=" in text


def test_a_sample_shows_its_rank_correlations(visit, result):
    assert visit(result("sample"), figures=True).find("#figure-sensitivity img")


def test_users_text_stays_text(visit, result):
    page = visit(result("cube"))
    page.cell()
    with refugia.open(result("cube")) as data:
        assert page.find("h1").text == page.browser.title == data.title
    assert "<img src=x" in page.find("#claims").text
    assert page.browser.execute_script("return [window.injected, document.scripts.length]") == [
        None, 2]


def test_a_deep_trough_is_not_shown_as_extinction(visit, result):
    cell = visit(result("deep")).point_at(0.9, 0.5)
    with refugia.open(result("deep")) as data:
        trough = data.x_liminf[1].item()
    assert 0 < trough < 1e-46 and float(cell["x_liminf"]) / trough == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("study, options", [("sample", ()), ("map", ("--shard", "1/2"))])
def test_thinned_lists_of_points_keep_their_numbers(visit, result, tmp_path, study, options):
    page = visit(result(study, *options), cells=200)
    cell = page.point_at(0.9, 0.9)
    assert "holds 20 of the" in page.find("#hint").text
    command = page.find("#command").text
    with refugia.open(result(study, *options)) as data:
        point = data.sel(point=int(shlex.split(command)[4]))
        assert float(cell["tau"]) == pytest.approx(point.tau.item(), rel=1e-11)
        with replay(command, tmp_path) as paths:
            assert np.isclose(paths.x_m.isel(time=-1).mean(), float(cell["x_m_mean"]), atol=1e-3)


def test_single_points_and_solutions_have_reports(visit, result):
    assert "x_m_liminf 1.02863" in visit(result("point")).find("#values").text
    page = visit(result("point", command="solve"), figures=True)
    assert "101 times from 0 to 100" in page.find("#findings").text and page.find("#figure-phase")


def test_an_unfinished_sweep_says_so(visit, result, edited):
    def forget(data):
        for name in ("verdict", "attractor", "claim_permanence"):
            data[name][5:] = 0

    assert "At 45 points (50.0%) nothing has been" in visit(edited(result("map"), forget)).find(
        "#findings").text


def test_a_cell_shows_who_invades_each_community(visit, result):
    page = visit(result("rock"))
    cell = page.point_at(0.3, 0.6)
    assert (cell["a"], cell["b"], cell["verdict"]) == ("0.5", "1.9", "impermanent")
    rows = page.communities(page.find("#account"))
    # Where x is alone, y grows at 1 - b and z at 1 - a.
    assert ["x (1)", "equilibrium", "y declines (-0.9), z invades (0.5)"] in rows
    assert rows[3:] == [
        ["no population", "equilibrium", "x invades (1), y invades (1), z invades (1)"]]
    assert page.point_at(0.9, 0.6)["a"] == "1.3"
    assert "y declines (-0.9), z declines (-0.3): it cannot be" in page.find("#account").text


def test_each_verdict_is_explained_at_a_point_that_has_it(visit, result):
    page = visit(result("rock"))
    assert "invasion rates at 5 points, and on sampling alone at 0" in page.find("#findings").text
    for title, holds in {
        "Permanent, by invasion rates": lambda a, b: a + b < 2,
        "Impermanent": lambda a, b: a + b > 2 and a < 1,
        "Extinction": lambda a, b: a > 1,
    }.items():
        article = page.explanation(title)
        a, b = map(float, re.search(r"--at a=(\S+),b=(\S+)", article.text).groups())
        rates = next(row[2] for row in page.communities(article) if row[0] == "x (1)")
        assert holds(a, b)
        assert list(map(float, re.findall(r"\((.*?)\)", rates))) == pytest.approx([1 - b, 1 - a])


def test_a_sign_counts_only_beyond_its_error(visit, result, edited):
    def blur(data):
        data["community_y_invasion_error"][...] = 5
        data["community_z_invasion_rate"][...] = np.ma.masked
        data["community_count"][...] = 11
        data["permanence_evidence"][0, 0] = 3

    page = visit(edited(result("rock"), blur))
    article = page.explanation("Permanent, by sampling")
    assert "y has no clear sign (-0.1 ± 5), z has no known rate" in article.text
    assert "Of the 11 boundary communities" in article.text
    assert "at 4 points, and on sampling alone at 1 point." in page.find("#findings").text


def test_the_probe_that_broke_a_verdict_is_shown_and_replays(visit, result, tmp_path):
    page = visit(result("allee"))
    assert page.point_at(0.003, 0.9)["A"] == "0.001"
    account = page.find("#account").text
    assert "A probe lost a population, which no member did" in account
    assert 0 < float(re.search(r"at x = (\S+)\.", account)[1]) < 0.001
    assert "x declines (-1): it cannot be invaded" in account
    with replay(page.find("#account pre").text, tmp_path) as paths:
        assert paths.x.isel(time=-1).min() < 1e-6
    assert "At 2 points (33.3%) only a probe reached some" in page.find("#findings").text


def test_an_extinction_that_no_growth_rate_explains_says_so(visit, result):
    text = visit(result("map")).explanation("Extinction").text
    assert "one member: x_m, y." in text and "cannot be linearised" in text


def test_a_witness_that_is_a_probe_is_replayed_as_one(visit, result, tmp_path):
    page = visit(result("allee", "--set", "parameters.A=[0.001,0.01]"))
    probe = int(re.search(r", probe (\d+)$", page.find(".counterexamples div").text)[1])
    with replay(page.find(".counterexamples pre").text, tmp_path) as paths:
        x = paths.x.isel(member=probe)
        assert x[-1] < x[0] < 0.01  # below the threshold


@pytest.mark.parametrize("options, reason, advice", [
    ((), "transient", "beyond the horizon"),
    (("--set", "solver.t_end=300"), "transient", "a larger solver.t_end"),
    (("--set", "solver.t_end=300"), "weak_invasion", "see its invasion rate"),
])
def test_advice_suits_the_reason_and_the_horizon(visit, result, edited, options, reason, advice):
    def doubt(data):
        data["reason"][...] = data["reason"].flag_meanings.split().index(reason)

    text = visit(edited(result("allee", *options), doubt)).find("#findings").text
    assert advice in text and ("a larger solver.t_end" in text) == advice.startswith("a larger")


def test_every_reason_has_advice(result):
    with opened(result("rock")) as data:
        assert not [each for each in data.meanings("reason")[2:] if "manual" in advice(data, each)]


def test_a_large_map_leaves_the_accounts_to_replay(visit, result, edited, monkeypatch):
    monkeypatch.setattr(explorer, "_MOST_COMMUNITY_VALUES", 100)
    page = visit(edited(result("rock"), lambda data: None))
    page.cell()
    assert page.find("#account").text == "" and "fewer --cells" in page.find("#hint").text
    assert page.explanation("Impermanent")


def test_a_result_of_the_first_release_has_a_report(visit):
    page = visit(PACKAGE.parent / "tests" / "system" / "format-1" / "result.nc", figures=True)
    assert "verdict" in page.cell() and "Why" not in page.find("body").text


def test_an_adaptive_map_is_weighted_by_area_and_tells_its_limits(visit, result):
    page = visit(result("plane"), 390, figures=True)
    text = page.find("#findings").text
    # Above a + b = 1 lies 0.913/1.6 of the map, though it holds more than 60% of the points.
    permanent = float(re.search(r"On (\S+)% of the map .* every population persists", text)[1])
    assert permanent == pytest.approx(100 * 0.913 / 1.6, abs=0.5)
    coverage = page.browser.find_elements("css selector", "[data-label=Coverage]")[1].text
    assert coverage == f"{permanent}%"
    limits = page.find("#refinement").text
    assert "from 4 × 5 to 25 × 33" in limits and "island" in limits and "No cap" in limits
    assert page.find("#figure-points img") and page.cut_off() == []
    capped = visit(result("plane", "--set", "sampling.points=60")).find("#refinement").text
    assert "The cap of 60 points was reached" in capped and "No cap" not in capped


def test_any_cell_of_an_adaptive_map_replays_a_computed_point(visit, result, tmp_path):
    page = visit(result("plane", "--set", "parameters.c={from=0,to=0.4,count=3}"))
    page.point_at(0.4, 0.7, click=True)
    page.find("input[name=c]").send_keys(webdriver.Keys.HOME, webdriver.Keys.ARROW_RIGHT)
    cell, command = page.cell(), page.find("#command").text
    a, b, c = (float(cell[name]) for name in "abc")
    assert (a, b, c) == pytest.approx((0.25, 1.13, 0.025), abs=0.2) and "--point" in command
    with replay(command, tmp_path) as paths:
        assert paths.x.isel(time=-1).item() == pytest.approx(a + b + c - 1, rel=1e-3)
    assert float(cell["x_mean"]) == pytest.approx(a + b + c - 1, rel=1e-3)
    before = page.browser.execute_script("return canvas.toDataURL()")
    page.find("#marks").click()
    assert page.browser.execute_script("return canvas.toDataURL()") != before


def test_a_search_leads_with_its_counterexamples_and_states_no_share(visit, result, tmp_path):
    page = visit(result("search"), 390, figures=True)
    assert page.find("section").get_attribute("id") == "search"
    values = page.find(".values").get_property("textContent")
    total = sum(map(float, re.findall(r"= ([^,]+)", values)))
    with replay(page.find("#search .command").text, tmp_path) as paths:
        assert 0.9 < paths.x.isel(time=-1).item() == pytest.approx(total - 1, rel=1e-4)
    assert re.search(r"“bounded” .* violated at none.*Closest approach",
                     page.find("#search").text, re.S)
    for part in ("#search", "#findings", "#why", "#claims"):
        assert "%" not in page.find(part).text
    assert "no fair sample" in page.find("#claims").text
    assert page.find("#figure-search img") and page.cut_off() == []


def test_an_empty_shard_is_refused(result, post):
    status, _, error = post("report", result("point", "--shard", "1/2"))
    assert status == 2 and "holds no points" in error


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [share(n, 10**6) for n in (0, 1, 500_000, 999_999, 10**6)] == [
        "0%", "under 0.1%", "50.0%", "over 99.9%", "100%"]
