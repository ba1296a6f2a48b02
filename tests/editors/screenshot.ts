// Takes each scene in both themes: editors/test PITPN_BINARY screenshot
// The manual's pictures go to docs/images, and the others beside the compiled tests.

import path from "node:path";
import { csmaCd, FILES, fischer, tasks } from "./scenes.js";
import { fromEnvironment, Workbench } from "./workbench.js";

const IN_THE_MANUAL: Record<string, string> = {
  "tasks-dark": "editor.png",
  "fischer-light": "editor-light.png",
  "csmacd-light": "editor-net.png",
};

const code = await Workbench.start({
  vsix: fromEnvironment("PITPN_PLATFORM_VSIX"),
  files: FILES,
  settings: { "workbench.colorTheme": "Default Light Modern", "pitpn.live.timeout": 60 },
});

async function look(scene: string): Promise<void> {
  for (const [theme, next] of [
    ["light", "dark"],
    ["dark", "light"],
  ] as const) {
    const name = `${scene}-${theme}`;
    const file = IN_THE_MANUAL[name] ? `../../../docs/images/${IN_THE_MANUAL[name]}` : `${name}.png`;
    await code.page.screenshot({ path: path.join(import.meta.dirname, file) });
    await code.command("Preferences: Toggle between Light/Dark Themes");
    await code.panel.locator(`body.vscode-${next}`).waitFor();
  }
}

try {
  for (const scene of [fischer, csmaCd, tasks]) {
    await scene(code, look);
    await code.closeAll();
  }
} catch (error) {
  await code.page.screenshot({ path: path.join(import.meta.dirname, "failure.png") });
  throw error;
} finally {
  await code.close();
}
