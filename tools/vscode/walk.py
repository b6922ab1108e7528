"""Use the built extension in a real VS Code, as a user would. docs/editor.md has the set-up.

Run this in a virtual environment that has pyregions, with the `editor` and `html` extras.
"""

import argparse
import re
import shutil
import sys
import tempfile
from pathlib import Path

from browser import HERE, code_server, wait_for, window, write
from playwright.sync_api import expect


class Walk:
    def __init__(self, page, home, screenshot):
        self.page = page
        self.home = home
        self.screenshot = screenshot
        self.text = page.locator(".editor-instance .view-lines").first
        self.warnings = page.locator(".editor-instance .squiggly-warning")
        self.cursor = page.locator('[id="status.editor.selection"]')

    def command(self, title):
        self.page.keyboard.press("F1")
        self.page.locator(".quick-input-box input").fill(f">{title}")
        self.page.locator(".quick-input-list-row", has_text=title).first.click()

    def go_to(self, line):
        self.page.keyboard.press("Control+g")
        self.page.locator(".quick-input-box input").fill(f":{line}")
        self.page.keyboard.press("Enter")
        expect(self.cursor).to_contain_text(f"Ln {line},")

    def follow(self, line, link):
        row = self.text.locator(".view-line", has_text=line)
        self.page.keyboard.down("Control")
        row.get_by_text(link, exact=True).click()
        self.page.keyboard.up("Control")

    def absence_is_explained(self):
        toasts = self.page.locator(".notifications-toasts")
        expect(toasts).to_contain_text('uv tool install ".[editor,html]"')

    def it_is_found_on_the_path(self):
        (self.home / "bin/pyregions").symlink_to(Path(sys.executable).with_name("pyregions"))
        self.page.get_by_role("button", name="Look Again").click()
        expect(self.warnings).to_have_count(1)

    def hints_are_shown(self):
        for hint in "unless 15, 16", "count from 8 or 12", "complexity 17: split at":
            expect(self.text).to_contain_text(hint)

    def a_hint_explains_itself(self):
        row = self.text.locator(".view-line", has_text="price = prices")
        row.get_by_text("unless").hover()
        hover = self.page.locator(".monaco-hover:visible")
        expect(hover).to_contain_text("skipped if the exit on line 15 or 16 is taken")
        self.page.keyboard.press("Escape")

    def a_hint_leads_to_its_line(self):
        self.follow("price = prices", "15")
        expect(self.cursor).to_contain_text("Ln 15, Col 17")

    def the_page_opens_beside_the_editor(self):
        self.command("Show This Function Beside the Editor")
        report = self.page.frame_locator("iframe.webview").frame_locator("#active-frame")
        function = report.locator(".function:not([hidden])")
        expect(function).to_contain_text("read_orders(lines, prices, strict)")
        function.locator('.source [data-line="17"]').first.click()
        expect(function.locator(".line.chosen")).to_have_count(1)
        if self.screenshot:
            self.page.screenshot(path=self.screenshot)
        self.page.get_by_role("tab", name="read_orders").click(button="middle")
        self.text.click()

    def a_half_typed_line_hides_nothing_elsewhere(self):
        self.go_to(30)
        self.page.keyboard.press("End")
        self.page.keyboard.type(" + (")
        expect(self.warnings).to_have_count(0)
        expect(self.text).to_contain_text("count from 8 or 12")
        self.command("File: Revert File")
        expect(self.warnings).to_have_count(1)
        self.go_to(2)
        self.page.keyboard.type("x = (\n")
        expect(self.text).not_to_contain_text("count from")
        expect(self.warnings).to_have_count(1)
        self.page.keyboard.press("F8")
        expect(self.cursor).to_contain_text("Ln 31,")
        self.page.keyboard.press("Escape")
        self.command("File: Revert File")
        expect(self.text).to_contain_text("count from 8 or 12")

    def settings_that_another_program_writes_are_seen(self):
        settings = self.home / "shop/pyproject.toml"
        settings.write_text("[tool.pyregions]\nignore = ['maybe-unbound']\n")
        expect(self.warnings).to_have_count(0)
        settings.unlink()
        expect(self.warnings).to_have_count(1)

    def an_extraction_asks_for_its_name(self):
        self.follow("def read_orders", re.compile(r"^17-\d+$"))
        expect(self.cursor).to_contain_text("selected")
        # VS Code soon asks for actions by itself, and that would cancel a request made before.
        self.page.wait_for_timeout(2000)
        self.page.keyboard.press("Control+.")
        expect(self.page.locator(".action-widget")).to_contain_text("Extract lines 17-")
        self.page.keyboard.press("Enter")
        expect(self.page.locator(".quick-input-title")).to_contain_text("Extract lines 17-")
        name = self.page.locator(".quick-input-box input")
        name.fill("postage")
        expect(self.page.locator(".quick-input-message")).to_contain_text("`postage`")
        name.fill("price_of")
        expect(self.page.locator(".quick-input-message")).to_contain_text("The name of the new")
        self.page.keyboard.press("Enter")
        expect(self.text).to_contain_text("price_of(")
        self.page.keyboard.press("Control+s")
        wait_for(lambda: "def price_of(" in (self.home / "shop/orders.py").read_text())

    def lose(self, link):
        link.unlink()
        self.command("Clear All Notifications")
        self.command("Restart the Server")
        self.absence_is_explained()
        expect(self.text).not_to_contain_text("unless")

    def it_is_found_in_the_venv_folder(self):
        self.lose(self.home / "bin/pyregions")
        (self.home / "shop/.venv").symlink_to(sys.prefix)
        self.page.get_by_role("button", name="Look Again").click()
        expect(self.text).to_contain_text("unless")

    def it_is_found_in_the_selected_interpreter(self):
        self.lose(self.home / "shop/.venv")
        self.command("Select the Interpreter")
        expect(self.text).to_contain_text("unless")

    def its_own_settings_apply(self):
        settings = self.home / "shop/.vscode/settings.json"
        write(settings, '{"pyregions.hints.exits": false}')
        expect(self.text).not_to_contain_text("unless")
        expect(self.text).to_contain_text("count from 8 or 12")
        expect(self.text).not_to_contain_text("unless")
        write(settings, '{"pyregions.path": "tools/missing"}')
        toasts = self.page.locator(".notifications-toasts")
        expect(toasts).to_contain_text("shop/tools/missing, which cannot start")

    def steps(self):
        return [
            self.absence_is_explained,
            self.it_is_found_on_the_path,
            self.hints_are_shown,
            self.a_hint_explains_itself,
            self.a_hint_leads_to_its_line,
            self.the_page_opens_beside_the_editor,
            self.a_half_typed_line_hides_nothing_elsewhere,
            self.settings_that_another_program_writes_are_seen,
            self.an_extraction_asks_for_its_name,
            self.it_is_found_in_the_venv_folder,
            self.it_is_found_in_the_selected_interpreter,
            self.its_own_settings_apply,
        ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("code_server", type=Path, help="the folder given to install_code_server.sh")
    parser.add_argument("--screenshot", type=Path, help="where to put the manual's picture")
    options = parser.parse_args()
    entry = options.code_server.absolute() / "node_modules/code-server/out/node/entry.js"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        home = Path(folder)
        (home / "shop").mkdir()
        file = Path(shutil.copy(HERE / "orders.py", home / "shop"))
        with code_server(entry, home, sys.executable) as login, window(*login, file) as page:
            for step in Walk(page, home, options.screenshot).steps():
                try:
                    step()
                except Exception:
                    page.screenshot(path="failure.png")
                    print("failed:", step.__name__, "(see failure.png)")
                    raise
                print("ok:", step.__name__.replace("_", " "), flush=True)


if __name__ == "__main__":
    main()
