// Takes the manual's pictures: editors/test PITPN_BINARY screenshot

import path from "node:path";
import { fromEnvironment, shows, Workbench } from "./workbench.js";

const SCHEDULING = `/// Three periodic tasks share one processor, with preemption.
net Scheduling

param a: time in [30, 70]
param b: time

place ready1 = 1, ready2 = 1, ready3 = 1

transition release1: none -> ready1 in [a, a]
transition release2: none -> ready2 in [2*a, 2*a]
transition release3: none -> ready3 in [3*a, 3*a]

transition run1: ready1 -> none in [10, 20]
transition run2: ready2 -> none in [18, 28]
  inhibit ready1
transition run3: ready3 -> none in [20, 28]
  inhibit ready1, ready2

/// Each job ends before the next of its task arrives.
query schedulable: AG bounded(1)

/// No task overruns in the first b units of time.
query safe_until: AG[0, b] bounded(1)
  where b <= 160
`;

async function shoot(theme: string, file: string): Promise<void> {
  const code = await Workbench.start({
    vsix: fromEnvironment("PITPN_PLATFORM_VSIX"),
    files: { "scheduling.pitpn": SCHEDULING },
    settings: {
      "workbench.colorTheme": theme,
      "workbench.activityBar.location": "hidden",
      "editor.codeLensFontSize": 10.5,
      "editor.folding": false,
      "editor.fontSize": 13,
      "editor.scrollBeyondLastLine": false,
      "editor.lineHeight": 22,
      "pitpn.live.timeout": 60,
    },
    size: { width: 1660, height: 860 },
    density: 1.5,
  });
  try {
    await code.open("scheduling.pitpn");
    await code.command("View: Toggle Primary Side Bar Visibility");
    await shows(code.lines, /safe_until[^]*holds/);
    await code.click("Region");
    await code.panel.getByLabel("Query", { exact: true }).selectOption("safe_until");
    await shows(code.panel.locator(".axis-name"), /^b\na$/);
    await code.panel.getByLabel("b", { exact: true }).fill("120");
    await code.panel.getByLabel("a", { exact: true }).fill("40");
    await code.page.keyboard.press("Enter");
    await shows(code.panel.locator(".probe"), /fails/);
    await code.lens("Step").waitFor();
    await shows(code.panel.locator("#net h2"), /at t=/);
    await code.lines.getByText("run3").click();
    await code.panel.locator("#net .selected").waitFor();
    await code.page
      .locator(".part.editor")
      .screenshot({ path: path.join(import.meta.dirname, "../../../docs/images", file) });
  } finally {
    await code.close();
  }
}

await shoot("Default Dark Modern", "editor.png");
await shoot("Default Light Modern", "editor-light.png");
