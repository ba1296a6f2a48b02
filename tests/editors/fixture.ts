// Gives the tests of a file one VS Code to share.

import path from "node:path";
import { after, before, test } from "node:test";
import { type Setup, Workbench } from "./workbench.js";

/** Returns a function that declares a test. A failing test leaves a screenshot beside the compiled tests. */
export function inVsCode(setup: () => Setup): (name: string, run: (code: Workbench) => Promise<void>) => void {
  let started: Promise<Workbench> | undefined;
  const workbench = () => (started ??= Workbench.start(setup()));
  before(workbench);
  after(async () => (await workbench()).close());
  return (name, run) => {
    test(name, async () => {
      const code = await workbench();
      try {
        await run(code);
      } catch (error) {
        await code.page.screenshot({ path: path.join(import.meta.dirname, `${name.replace(/\W+/g, "-")}.png`) });
        throw error;
      } finally {
        await code.closeAll();
      }
    });
  };
}
