import html
import json
import os
import re
import shutil
import subprocess

import pytest

OFFLINE = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
WIDTHS = 360, 1200  # a phone's and a desktop's
# The page goes in frames, which can be narrower than a window, and which a script can look into.
HARNESS = """<!DOCTYPE html><meta charset="utf-8"><body style="margin:0"><pre id="facts" hidden></pre>
%s<script>
onload = () => facts.textContent = JSON.stringify([...document.querySelectorAll('iframe')].map(frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    text: page.body.textContent,
    tags: [...new Set(all('body *').map(each => each.localName))],
    links: all('*').flatMap(each => [...each.attributes]).filter(each => /src|href|^on/.test(each.name))
      .map(each => each.value.slice(0, 10)),
    drawn: all('svg, img').filter(each => each.getBoundingClientRect().width > 250 && each.naturalWidth !== 0)
      .map(each => each.getAttribute('aria-label') || each.alt),
  };
}))</script>"""
FRAME = '<iframe style="border:0;width:%dpx;height:3000px" srcdoc="%s"></iframe>'


@pytest.fixture
def browse(tmp_path):
    """`browse(page)` says what Chromium makes of a page at each width, and leaves a screenshot."""
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (browser := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("put chromium on PATH to run this test")

    def look(page):
        harness, text = tmp_path / "harness.html", html.escape(page.read_text("utf-8"))
        harness.write_text(HARNESS % "".join(FRAME % (width, text) for width in WIDTHS), "utf-8")
        command = [browser, *OFFLINE, "--hide-scrollbars", f"--user-data-dir={tmp_path / 'profile'}"]
        command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        command += [f"--window-size={sum(WIDTHS)},3000", f"--screenshot={tmp_path / 'page.png'}"]
        done = subprocess.run([*command, "--dump-dom", harness.as_uri()], capture_output=True, timeout=200)
        found = re.search(r'<pre id="facts"[^>]*>(.+?)</pre>', done.stdout.decode(), re.DOTALL)
        assert found, done.stderr
        facts, wide = json.loads(html.unescape(found[1]))
        assert facts == wide and facts["overflow"] == 0
        assert all(link.startswith(("data:", "#")) for link in facts["links"])
        assert not {"script", "marquee", "iframe", "a"} & set(facts["tags"])
        return facts

    return look
