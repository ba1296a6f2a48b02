// The Z3 that the platform package carries, with the system's out of reach.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after } from "node:test";
import { inVsCode } from "./fixture.js";
import { positionOf, PRODUCER_CONSUMER } from "./models.js";
import { fromEnvironment, shows } from "./workbench.js";

// On its way to the system's Z3, the loader stops at a file of the same name that is no library.
const decoy = mkdtempSync(path.join(tmpdir(), "pitpn-decoy-"));
const linked = /libz3\.so\S*/.exec(execFileSync("ldd", [fromEnvironment("PITPN")], { encoding: "utf8" }));
writeFileSync(path.join(decoy, linked?.[0] ?? assert.fail("this build has no Z3")), "");
after(() => rmSync(decoy, { recursive: true, force: true }));

const test = inVsCode(() => ({
  vsix: fromEnvironment("PITPN_PLATFORM_VSIX"),
  libraryPath: decoy,
  settings: { "pitpn.live.timeout": 60 },
  files: { "model.pitpn": PRODUCER_CONSUMER.replace("AG bounded(1)", "AG itemReady <= 1") },
}));

test("the package proves from an invariant where a server without its own Z3 cannot start", async (code) => {
  const bare = spawnSync(fromEnvironment("PITPN"), ["--version"], { env: { LD_LIBRARY_PATH: decoy } });
  assert.match(bare.stderr.toString(), /error while loading shared libraries.*libz3/);

  await code.open("model.pitpn");
  await shows(code.lines, /AG itemReady <= 1.*holds for all/);
  // Without Z3 the same answer has another proof.
  await code.goTo(positionOf("safe: AG"));
  await code.command("Show or Focus Hover");
  await shows(code.page.locator(".monaco-hover"), /Proved by the invariant itemReady \+ readyProducer == 1/);
});
