"""The web book, built with few scenes, served under a sub-path, in a browser with no network."""

import functools
import http.server
import json
import re
import subprocess
import sys
import threading
from urllib.parse import unquote, urldefrag, urljoin, urlparse

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from pypdfium2 import PdfDocument
from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

import varred_helpers as vr
from tools.browser import chromium, settle
from tools.pdf import pdf_text
from varred_helpers.copies import handout

pytestmark = pytest.mark.browser

NOTEBOOKS = handout.notebooks()
SUB_PATH = "people/año 2"
PHONE = {"width": 360, "height": 740}
PATIENCE = 60_000  # ms
FIGURES_ABOVE = """() => {
    const parts = [...document.querySelectorAll('article :is(img, .varred-precomputed)')];
    return parts.slice(0, parts.findIndex(part => !part.src)).map(figure => figure.src);
}"""
# Each formula is whole on the page, with no scrollbar and no Tab stop, or says that it is cut.
FORMULAS_FIT = """() => [...document.querySelectorAll('.math:not(.cut, table *)')].every(e =>
    e.querySelector('mjx-math').getBoundingClientRect().right <= document.body.clientWidth
    && getComputedStyle(e).overflowX === 'visible' && e.tabIndex < 0)"""
SCROLLS_SIDEWAYS = "document.documentElement.scrollWidth > innerWidth"
# Thousands of elements are one sign of a formula, or one word of code, and slow every search.
THIN_OUT = """() => {
    const formulas = [...document.querySelectorAll('mjx-container')];
    for (const [e, width] of formulas.map(e => [e, e.offsetWidth])) {
        e.style.cssText = `display: inline-block; width: ${width}px`;
        e.replaceChildren('x');
    }
    for (const e of document.querySelectorAll('pre')) e.textContent += '';
}"""


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def browser(needs_browser):
    with needs_browser(), chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / SUB_PATH
    command = [sys.executable, "-m", "varred_helpers.cli", "book", folder, "--pdf", "--scenes", "1"]
    built = subprocess.run(command, capture_output=True, text=True)
    assert (built.returncode, built.stderr) == (0, "")
    return folder


@pytest.fixture(scope="module")
def url(site):
    handler = functools.partial(Quiet, directory=site.parents[1])
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SUB_PATH}/"
        server.shutdown()


@pytest.fixture
def page(browser, site):
    """A phone's window. `page.files` holds what it has asked for, all of which must be there."""
    page = browser.new_page(viewport=PHONE, reduced_motion="reduce")
    page.set_default_timeout(PATIENCE)
    page.files, errors = set(), []
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("request", lambda request: page.files.add(request.url))
    yield page
    page.close()
    assert errors == []
    assert [address for address in page.files if not file_at(site, address)] == []


def file_at(site, address):
    """The book's file at this address, if it is one."""
    parts = urlparse(address)
    _, inside, name = unquote(parts.path).partition(f"/{SUB_PATH}/")
    found = parts.hostname in ("127.0.0.1", None) and inside and (site / name).is_file()
    return site / name if found else None


def visit(page, address):
    page.goto(address)
    page.evaluate("window.MathJax?.startup.promise")
    settle(page)


def cells(notebook):
    return json.loads(notebook.read_bytes())["cells"]


def shows(view, explorer):
    """Wait for the readout that Python gives."""
    rows = view.locator(".varred-readout > div")
    expect(rows).to_have_text(explorer.readout.split("\n"), timeout=PATIENCE)


def as_controls_stand(view, seed):
    """The explorer in Python, at the settings that the page's controls display."""
    spec = json.loads(view.locator("script").text_content())["spec"]
    texts = view.evaluate(
        """e => [...e.querySelector('.varred-controls').children].map(c =>
            c.querySelector(':checked')?.value ?? c.querySelector('input').ariaValueText)"""
    )
    settings = {
        c["name"]: text if c["kind"] == "choice" else float(text.replace(",", ""))
        for c, text in zip(spec["controls"], texts, strict=True)
    }
    return getattr(vr.explorers, view.get_attribute("id").split("-")[1])(**settings, seed=seed)


def faults(page, *, colours=False):
    """Sideways scrolling, and what axe-core finds serious.

    Measuring contrast is slow, and every page has the same colours. Without that, the page can be
    thinned out too.
    """
    wide = page.evaluate(SCROLLS_SIDEWAYS)
    if not colours:
        page.evaluate(THIN_OUT)
    rules = {"color-contrast": {"enabled": colours}}
    options = {"resultTypes": ["violations"], "preload": False, "rules": rules}
    found = page.evaluate(f"{AXE_SCRIPT}; axe.run({json.dumps(options)}).then(r => r.violations)")
    return ["scrolls sideways"] * wide + [
        (rule["id"], rule["nodes"][0]["html"][:200])
        for rule in found
        if rule["impact"] in ("serious", "critical")
    ]


def test_every_link_leads_to_a_file_and_a_place_in_it(site, url):
    soups = {file: BeautifulSoup(file.read_bytes(), "html.parser") for file in site.glob("*.html")}
    places = {file: {tag["id"] for tag in soup.select("[id]")} for file, soup in soups.items()}
    reached = set()
    for file, soup in soups.items():
        for tag in soup.select("[href], [src]"):
            target = tag.get("href") or tag.get("src") or ""
            if tag.name == "a" and target.startswith("https://"):
                continue
            address, anchor = urldefrag(urljoin(url + file.name, target))
            reached.add(found := file_at(site, address))
            assert found and (not anchor or anchor in places[found]), (file.name, target)
    for notebook in NOTEBOOKS:
        copy = site / "notebooks" / notebook.name
        assert {copy, site / f"{notebook.stem}.html"} <= reached
        assert copy.read_bytes() == notebook.read_bytes()
    assert {site / name for name in ("course.pdf", "glossary.html", "reference.html")} <= reached


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_chapter_is_light_typeset_accessible_and_live(page, site, url, notebook):
    visit(page, f"{url}{notebook.stem}.html")
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror, details[open]").count() == 0
    assert page.locator("mjx-mtext[style*='red']").count() == 0  # a command that MathJax lacks
    page.evaluate("for (const fold of document.querySelectorAll('details')) fold.open = true")
    prose = page.evaluate(
        """() => { const copy = document.querySelector('article').cloneNode(true);
            for (const e of copy.querySelectorAll('pre, code, script, noscript')) e.remove();
            return copy.textContent }"""
    )
    assert not re.findall(r".*(?:\$|\*\*|\]\().*", prose)

    page.wait_for_function(FORMULAS_FIT)
    assert not page.evaluate(SCROLLS_SIDEWAYS)
    page.evaluate(THIN_OUT)

    views = page.locator(".varred-precomputed").all()
    calls = [c for c in cells(notebook) if c["cell_type"] == "code"]
    assert len(views) == sum(
        bool(re.search(r"^vr\.explorers\.\w+\(", "".join(c["source"]), re.MULTILINE)) for c in calls
    )
    weight = 0  # bytes loaded once the first slider has moved, with every figure above it
    page.files.update(page.evaluate(FIGURES_ABOVE))
    for view in views:
        seed = int(json.loads(view.locator("script").text_content())["spec"]["settings"]["seed"])
        shows(view, as_controls_stand(view, seed))
        for slider in view.locator("input[type=range]").all():
            before = slider.input_value()
            slider.press("ArrowRight" if before == "0" else "ArrowLeft")
            assert slider.input_value() != before
            shows(view, as_controls_stand(view, seed))
            weight = weight or sum(file_at(site, at).stat().st_size for at in page.files)
            assert weight <= 2_000_000
        for group in view.get_by_role("radiogroup").all():
            group.locator("input:not(:checked)").last.dispatch_event("click")
            shows(view, as_controls_stand(view, seed))
        start = getattr(vr.explorers, view.get_attribute("id").split("-")[1])
        for preset in start()._presets:
            view.locator(".varred-presets").get_by_text(preset, exact=True).dispatch_event("click")
            shows(view, start(preset=preset, seed=seed))
    assert faults(page) == []


def test_the_other_pages_fit_a_phone_and_are_accessible(page, site, url):
    for file in sorted(site.glob("[a-z]*.html")):
        visit(page, url + file.name)
        assert faults(page) == [], file.name


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_wide_page_has_enough_contrast(page, url, theme):
    page.set_viewport_size({"width": 1400, "height": 900})
    page.emulate_media(color_scheme=theme)
    visit(page, url + "03_antithetic_variates.html")
    assert page.evaluate("document.documentElement.dataset.theme") == theme
    assert faults(page, colours=True) == []


def test_a_setting_is_shared_by_its_address_and_never_guessed(page, url):
    visit(page, url + "03_antithetic_variates.html")
    view = page.locator("#explorer-antithetic")
    view.get_by_role("button", name="No gain").click()
    view.get_by_role("button", name="New sample").click()
    page.wait_for_url(re.compile("seed=[^1]"))
    address = page.url
    seed = int(re.search(r"seed=(\d+)", address)[1])
    assert view.get_by_role("link").evaluate("a => a.href") == address
    page.goto("about:blank")
    visit(page, address)
    shows(view, vr.explorers.antithetic(preset="No gain", seed=seed))
    expect(view).to_be_in_viewport()

    visit(page, re.sub(r"bottom=[\d.]+", "bottom=<b>0.123", address))
    expect(view.locator(".aside")).to_contain_text("bottom = <b>0.123, which only the notebook")
    shows(view, vr.explorers.antithetic(seed=seed))


def test_explorers_and_formulas_work_from_a_disk(page, site):
    visit(page, (site / "03_antithetic_variates.html").as_uri())
    page.get_by_role("button", name="Symmetric").click()
    shows(page.locator("#explorer-antithetic"), vr.explorers.antithetic(preset="Symmetric"))
    assert page.locator("mjx-container").count() == page.locator(".math").count() > 0


def test_a_notebook_downloads_from_a_disk(page, site):
    visit(page, (site / f"{NOTEBOOKS[3].stem}.html").as_uri())
    with page.expect_download() as started:
        page.get_by_role("link", name="Download this notebook").click()
    assert started.value.suggested_filename == NOTEBOOKS[3].name
    assert started.value.path().read_bytes() == NOTEBOOKS[3].read_bytes()


def test_on_a_phone_no_formula_of_chapter_4_is_cut_and_controls_stay_with_results(page, url):
    visit(page, url + "04_control_variates.html")
    page.wait_for_function(FORMULAS_FIT)
    assert page.locator(".math.cut").count() == 0 < page.locator(".broken").count()
    view = page.locator(".varred-precomputed").first
    for part in view.locator(".varred-panel, .varred-readout").all():
        part.evaluate("e => e.scrollIntoView({block: 'end', behavior: 'instant'})")
        controls = view.locator(".varred-controls")
        expect(controls).to_be_in_viewport(ratio=1)
        box = controls.bounding_box()
        assert box["y"] + box["height"] <= part.bounding_box()["y"]


def test_a_search_shows_prose_and_its_query(page, url):
    page.goto(url + "search.html?q=variance+ratio")
    expect(page.locator("p.search-summary")).to_contain_text("finished", timeout=PATIENCE)
    page.wait_for_function("document.querySelectorAll('p.context').length > 15")
    snippets = " ".join(page.locator("p.context").all_inner_texts())
    assert not re.findall(r"\\[(\[a-z]|System Settings|Download this", snippets)
    form = page.locator(".bd-search-container form")
    icon, query = (form.locator(part).bounding_box() for part in ("i", "input"))
    assert icon["x"] + icon["width"] <= query["x"]


def search(page, url, query):
    page.goto(f"{url}search.html?q={query}")
    expect(page.locator("p.search-summary")).to_contain_text("finished", timeout=PATIENCE)
    page.wait_for_load_state("networkidle")
    return page.locator("#search-results li > a")


@pytest.mark.parametrize(
    ("query", "number"),
    [
        ("control variates", 4),
        ("control variate", 4),
        ("importance sampling", 8),
        ("effective sample size", 9),
    ],
)
def test_a_search_lists_a_topics_own_chapter_first(page, url, query, number):
    assert NOTEBOOKS[number].stem in search(page, url, query).first.get_attribute("href")


def test_a_search_opens_at_its_hit(page, url):
    search(page, url, "Lavenberg").first.click()
    page.wait_for_url(re.compile("04_"))
    expect(page.locator("article p", has_text="Lavenberg").first).to_be_in_viewport()


def test_a_search_quotes_nothing_that_is_folded(page, site, url):
    soup = BeautifulSoup((site / f"{NOTEBOOKS[4].stem}.html").read_bytes(), "html.parser")
    folded = " ".join(fold.extract().text for fold in soup.select("article details"))
    words = set(re.findall(r"\b[a-z]{7,}\b", folded))
    secret = min(word for word in words if word[:5] not in soup.article.text.lower())
    link = search(page, url, secret).and_(page.locator("[href*='04_']"))
    assert secret not in link.locator("..").locator("p.context").inner_text()


def test_a_picture_that_failed_to_load_is_tried_again(page, url):
    page.route("**/scenes/**", lambda route: route.abort())
    visit(page, url + "03_antithetic_variates.html")
    view = page.locator("#explorer-antithetic")
    view.get_by_role("button", name="Symmetric").click()
    expect(view.get_by_role("alert")).to_contain_text("did not load")
    page.unroute("**/scenes/**")
    shows(view, vr.explorers.antithetic(preset="Symmetric"))


def test_a_link_may_write_a_number_in_any_way_and_batch_size_has_every_stop(page, url):
    visit(page, url + "17_steady_state_simulation.html?at=explorer-steady_state&batch=2e1&load=.80")
    view = page.locator("#explorer-steady_state")
    shows(view, vr.explorers.steady_state(batch=20))
    expect(view.locator(".aside")).not_to_contain_text("Your link")
    expect(view.get_by_role("slider", name="Batch size")).to_have_attribute("max", "14")


def test_on_a_phone_a_table_says_that_it_scrolls_and_a_drawer_closes(page, url):
    visit(page, url + "warnings.html")
    page.wait_for_function("""() => {
        const parts = [...document.querySelectorAll('article table')].map(e => e.parentElement);
        const cut = parts.filter(e => e.scrollWidth > e.clientWidth);
        return cut.length && cut.every(e => /Scroll/.test(getComputedStyle(e, ':before').content));
    }""")
    visit(page, url + "03_antithetic_variates.html")
    page.locator(".secondary-toggle:visible").click()
    page.locator("dialog[open]").get_by_role("link", name="Summary").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.get_by_role("heading", name="Summary")).to_be_in_viewport()


def test_a_prediction_hides_its_verdict_until_it_is_answered(page, url):
    visit(page, url + "03_antithetic_variates.html")
    option = page.locator("details", has_text=re.compile(r"^\(a\)")).first
    expect(option.locator("strong").first).to_be_hidden()
    option.locator("summary").click()
    expect(option.locator("strong").first).to_be_visible()


def test_a_phones_menus_and_search_lead_to_a_chapter(page, url):
    visit(page, url + "index.html")
    page.locator(".primary-toggle:visible").click()
    page.locator("dialog[open] a[href^='02_']").click()
    page.wait_for_url(re.compile("02_"))
    page.locator(".secondary-toggle:visible").click()
    expect(page.locator("dialog[open]").get_by_role("link", name="Summary")).to_be_visible()
    page.keyboard.press("Escape")
    page.locator(".search-button__button:visible").click()
    page.keyboard.type("Neyman\n")
    page.locator("#search-results a[href*='07_']").first.click()
    page.wait_for_url(re.compile("07_"))


def test_the_pdf_has_every_chapter_picture_and_solution(site):
    with PdfDocument(site / "course.pdf") as book:
        titles = [entry.get_title() for entry in book.get_toc() if entry.level == 0]
        pictures = sum(len(list(page.get_objects([FPDF_PAGEOBJ_IMAGE]))) for page in book)
    numbers = [f"{int(notebook.name[:2])}." for notebook in NOTEBOOKS]
    assert [title.split()[0] for title in titles[: len(numbers)]] == numbers
    every = [cell for notebook in NOTEBOOKS for cell in cells(notebook)]
    outputs = [output.get("data", {}) for cell in every for output in cell.get("outputs", [])]
    assert pictures == sum("image/png" in output for output in outputs)
    text = pdf_text(site / "course.pdf")
    solutions = sum("<summary>Solution</summary>" in "".join(cell["source"]) for cell in every)
    assert len(re.findall(r"^Solution\.", text, re.MULTILINE)) == solutions
    assert not re.findall(r".*(?:<details|<summary|\$|\\frac|=typst).*", text)
