// The panel, and results that come unasked.

import assert from "node:assert/strict";
import type { Locator } from "playwright-core";
import { inVsCode } from "./fixture.js";
import { ENDLESS, HOSTILE_NAMES, positionOf, PREEMPTION, PRODUCER_CONSUMER, RACE, THOUSAND_STEPS } from "./models.js";
import { eventually, fromEnvironment, shows, type Workbench } from "./workbench.js";

const test = inVsCode(() => ({
  vsix: fromEnvironment("PITPN_PLATFORM_VSIX"),
  // A busy machine must not turn an answer into "unknown".
  settings: { "pitpn.live.timeout": 60 },
  files: {
    ...Object.fromEntries(["edit", "net", "probe", "game"].map((name) => [`${name}.pitpn`, PRODUCER_CONSUMER])),
    "endless.pitpn": ENDLESS,
    "again.pitpn": ENDLESS,
    "race.pitpn": RACE,
    "preemption.pitpn": PREEMPTION,
    "long.pitpn": THOUSAND_STEPS,
    "names.pitpn": HOSTILE_NAMES,
  },
}));

async function openWithPanel(code: Workbench, file: string): Promise<void> {
  await code.open(file);
  await code.command("pitpn: Show Net and Results");
  await shows(code.panel.locator(".status"), /current/);
}

function node(code: Workbench, name: string): Locator {
  return code.panel.locator("#net g[role=button]").filter({ has: code.panel.getByText(name, { exact: true }) });
}

async function hasCount(locator: Locator, count: number): Promise<void> {
  await eventually(async () => assert.equal(await locator.count(), count));
}

/** Clicks the plot above the number that is written under it. */
async function clickPlotAt(code: Workbench, number: string): Promise<void> {
  const area = code.panel.locator(".plot-area");
  const x = await code.panel.locator(".tick").getByText(number, { exact: true }).getAttribute("x");
  await area.click({ position: { x: Number(x) - Number(await area.getAttribute("x")), y: 10 } });
}

test("an edit changes the inline result and the panel, and an error marks both out of date", async (code) => {
  await code.open("edit.pitpn");
  await code.click("Region");
  await shows(code.panel.locator(".summary"), /holds if a < 4/);
  await code.goTo(positionOf("2, 6]"));
  await code.page.keyboard.press("Shift+ArrowRight");
  await code.page.keyboard.insertText("3");
  await shows(code.lines, /holds if a < 5/);
  await shows(code.panel.locator(".summary"), /holds if a < 5/);
  await code.page.keyboard.insertText("?");
  await shows(code.lines, /out of date/);
  await shows(code.panel.locator(".status"), /out of date/);
  await code.panel.locator("#net.stale").waitFor();
});

test("while a query runs again after an edit, its old run is marked and cannot be stepped through", async (code) => {
  const stop = code.panel.getByRole("button", { name: "Stop" });
  await code.open("again.pitpn");
  await code.command("pitpn: Show Net and Results");
  await shows(code.panel.locator(".summary"), /so far fails if a <= 1/);
  await stop.click();
  await code.panel.getByRole("button", { name: "Step through" }).waitFor();

  await code.lines.first().click();
  await code.goTo({ line: 4, column: "transition cancel: start -> none in [1, 1".length + 1 });
  await code.page.keyboard.insertText("0");
  await shows(code.panel.locator(".summary"), /so far fails if a <= 10/);
  await shows(code.panel.locator("#run.stale h2"), /^Out of date: counterexample/);
  await hasCount(code.panel.locator("#run button, #region.stale"), 0);
  await stop.click();
  await shows(code.panel.locator("#run:not(.stale) h2"), /^Counterexample/);
});

test("the net follows the cursor, and the cursor follows clicks and keys in the net", async (code) => {
  const line = code.page.locator(".editor-instance .active-line-number");
  await openWithPanel(code, "net.pitpn");
  await hasCount(code.panel.locator("#net .place"), 5);
  await code.goTo(positionOf("buffer + readyConsumer"));
  await shows(code.panel.locator("#net .selected text"), /^buffer$/);
  await node(code, "deposit").locator(".shape").click();
  await shows(line, new RegExp(`^${positionOf("deposit:").line}$`));
  await node(code, "deposit").press("ArrowDown");
  await code.page.keyboard.press("Shift+Enter");
  await shows(code.page.locator('[id="status.editor.selection"]'), /Col 24 \(6 selected\)/);
});

test("a click on the region gives that valuation's verdict and run", async (code) => {
  const probe = code.panel.locator(".probe");
  await openWithPanel(code, "probe.pitpn");
  await hasCount(code.panel.locator(".plot .dot.holds.open"), 1);
  await clickPlotAt(code, "2");
  await shows(probe, /^holds for a = 2$/);
  await shows(code.panel.locator("#run h2"), /^One of the runs for a = 2$/);
  await clickPlotAt(code, "4");
  await shows(probe, /^fails for a = 4$/);
  await clickPlotAt(code, "6");
  await shows(probe, /^fails for a = 6$/);
  await shows(code.panel.locator("#run h2"), /Counterexample for a = 6/);
  await shows(code.lines, /param a.*= 6/);
  await hasCount(node(code, "buffer").locator(".token"), 2);

  await code.panel.locator(".plot").press("ArrowRight");
  await code.page.keyboard.press("Enter");
  await shows(probe, /^fails for a = \d+\.\d+$/);
  await shows(code.panel.locator("#run h2"), /a = \d+\.\d+/);
  await code.panel.getByLabel("a", { exact: true }).fill("3.999");
  await code.page.keyboard.press("Enter");
  await shows(probe, /^holds for a = 3\.999$/);
});

test("with three parameters the axes are chosen, and the third is held still", async (code) => {
  const axes = code.panel.locator(".plot .axis-name");
  await openWithPanel(code, "race.pitpn");
  await shows(axes, /^b\na$/);
  await code.panel.getByLabel("n", { exact: true }).fill("1");
  await code.page.keyboard.press("Enter");
  await shows(code.panel.locator(".plot text"), /at n = 1/);
  await hasCount(code.panel.locator(".plot .edge.holds.open"), 1);
  await code.panel.getByLabel("Vertical axis").selectOption("n");
  await shows(axes, /^n\na$/);
});

test("a running query is plotted as far as it is known, and Stop keeps that", async (code) => {
  await code.open("endless.pitpn");
  await code.command("pitpn: Show Net and Results");
  await code.command("pitpn: Run All Queries");
  await shows(code.panel.locator(".summary"), /^running… so far fails if a <= 1/);
  await hasCount(code.panel.locator(".plot .dot.unknown.open"), 1);
  await code.panel.getByRole("button", { name: "Stop" }).click();
  await shows(code.panel.locator(".status"), /current/);
  await shows(code.panel.locator(".summary"), /fails if a <= 1.*unknown if a > 1/);
  await hasCount(code.panel.locator(".plot .area.unknown"), 1);
});

test("the timeline shows paused time, and steps the source with it", async (code) => {
  await openWithPanel(code, "preemption.pitpn");
  await shows(code.panel.locator(".timeline .paused title"), /^paused from 1 to 3, clock 1$/);
  await code.panel.locator('.timeline [data-step="1"]').click();
  await code.lens("Step 1 of 3").waitFor();
  await shows(node(code, "work"), /paused at 1/);
  await code.panel.locator(".timeline").press("ArrowRight");
  await code.lens("Step 2 of 3").waitFor();
  await shows(code.panel.locator("[aria-current]"), /serve/);
});

test("a run of a thousand steps can be walked", async (code) => {
  await openWithPanel(code, "long.pitpn");
  await code.click("Witness (1,000 steps)");
  await shows(code.panel.locator("[aria-current]"), /^1000t=1000/);
  await code.panel.locator(".steps").press("PageUp");
  await shows(code.panel.locator("[aria-current]"), /^975t=975/);
  await shows(code.lines, /count ?●975/);
  const inView = async (inner: string) => {
    const [outer, box] = await Promise.all([".timeline", inner].map((part) => code.panel.locator(part).boundingBox()));
    assert.ok(outer && box && box.x >= outer.x && box.x <= outer.x + outer.width, `${inner} is scrolled out of view`);
  };
  await eventually(() => inView('.timeline [data-step="975"]'));
  await eventually(() => inView(".timeline [data-transition]"));
});

test("the token game takes delays and firings, and refuses what the net does not allow", async (code) => {
  const time = code.panel.locator("#game h2");
  const wait = async (delay: string) => {
    await code.panel.getByLabel("delay").fill(delay);
    await code.page.keyboard.press("Enter");
  };
  await openWithPanel(code, "game.pitpn");
  await code.panel.getByRole("tab", { name: "Token game" }).click();
  await shows(time, /^Time 0$/);
  await wait("7");
  await shows(code.panel.locator("#game .problem"), /past the end of its interval \[2, 6\]/);
  await wait("5/2");
  await shows(time, /^Time 2\.5$/);
  await code.panel.getByRole("button", { name: "Fire produce", exact: true }).click();
  await hasCount(node(code, "itemReady").locator(".token"), 1);
  await node(code, "deposit").locator(".shape").click();
  await shows(time, /^Time 4\.5$/);
  await hasCount(node(code, "buffer").locator(".token"), 1);
  assert.equal(await code.panel.getByRole("button", { name: "Previous" }).count(), 0);
  await code.panel.getByRole("button", { name: "Undo" }).click();
  await shows(time, /^Time 2\.5$/);
  await hasCount(node(code, "buffer").locator(".token"), 0);
});

test("names that look like markup stay text", async (code) => {
  const markup = code.panel.locator("header, #content").locator("script, img, b, i");
  await openWithPanel(code, "names.pitpn");
  await node(code, "<script>").waitFor();
  await node(code, '"><img src=x>').waitFor();
  await shows(code.panel.locator(".axis-name"), /^<b>a<\/b>$/);
  await shows(code.panel.locator(".steps"), /<\/text><script>x\(\)<\/script>/);
  await shows(code.panel.getByLabel("Query", { exact: true }), /<i>q<\/i>/);
  assert.equal(await markup.count(), 0);
  await code.panel.getByRole("tab", { name: "Token game" }).click();
  await shows(code.panel.locator(".choices"), /<\/text><script>x\(\)<\/script>/);
  assert.equal(await markup.count(), 0);
  const policy = await code.panel.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
  assert.match(policy ?? "", /^default-src 'none';(?!.*unsafe)/);
});
