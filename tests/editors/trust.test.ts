// A folder that is not trusted, with a program of its own.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after } from "node:test";
import { inVsCode } from "./fixture.js";
import { PRODUCER_CONSUMER } from "./models.js";
import { fromEnvironment, shows } from "./workbench.js";

const bin = mkdtempSync(path.join(tmpdir(), "pitpn-bin-"));
after(() => rmSync(bin, { recursive: true, force: true }));

const test = inVsCode(() => ({
  vsix: fromEnvironment("PITPN_VSIX"),
  // With the working folder first, as on Windows.
  searchPath: [".", bin, fromEnvironment("PATH")].join(path.delimiter),
  untrusted: true,
  settings: { "pitpn.live.timeout": 60 },
  files: { "model.pitpn": PRODUCER_CONSUMER },
}));

test("the folder's pitpn is not started, neither from PATH nor by a relative setting", async (code) => {
  const started = path.join(bin, "started");
  symlinkSync(fromEnvironment("PITPN"), path.join(bin, "pitpn"));
  writeFileSync(path.join(code.folder, "pitpn"), `#!/bin/sh\n: >"${started}"\n`, { mode: 0o755 });
  await code.open("model.pitpn");
  await shows(code.lines, /holds if a < 4/);

  const usersOwn = path.join(code.folder, "../data/Machine");
  mkdirSync(usersOwn, { recursive: true });
  writeFileSync(path.join(usersOwn, "settings.json"), JSON.stringify({ "pitpn.server.path": "./pitpn" }));
  await shows(code.page.locator(".notification-list-item"), /names \.\/pitpn in this folder, which is not trusted/);
  assert.ok(!existsSync(started));
});
