// Finds the server's executable, and tells why it does not start.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { chmod } from "node:fs/promises";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const NAME = process.platform === "win32" ? "pitpn.exe" : "pitpn";
const START_LIMIT_MS = 30_000;

/** The executable that the setting names, or the extension's own, or the one on PATH. Throws advice. */
export async function findServer(extensionPath: string): Promise<string> {
  const setting = vscode.workspace.getConfiguration("pitpn").get("server.path", "").trim();
  const command = setting ? resolve(setting) : ((await bundled(extensionPath)) ?? NAME);
  const problem = await tryToStart(command, startIn(extensionPath), setting !== "");
  if (problem !== undefined) {
    throw new Error(problem);
  }
  return command;
}

/**
 * Where the server starts. Windows seeks programs and libraries in the working folder, and so does a relative entry of a
 * search path anywhere. That must not be a folder which the user has only opened.
 */
export function startIn(extensionPath: string): { cwd: string } {
  return { cwd: extensionPath };
}

/** A bare name is left to PATH; any other relative path starts at the first open folder, if that is trusted. */
function resolve(setting: string): string {
  const expanded = setting.replace(/^~(?=[/\\])/, homedir());
  if (path.basename(expanded) === expanded || path.isAbsolute(expanded)) {
    return expanded;
  }
  if (!vscode.workspace.isTrusted) {
    throw new Error(
      `The setting pitpn.server.path names ${setting} in this folder, which is not trusted. ` +
        "Trust the folder, or give the setting a full path.",
    );
  }
  return path.resolve(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir(), expanded);
}

async function bundled(extensionPath: string): Promise<string | undefined> {
  const file = path.join(extensionPath, "server", NAME);
  if (!existsSync(file)) {
    return undefined;
  }
  // Some installers drop the mode. If it cannot be set and is needed, starting it will say so.
  await chmod(file, 0o755).catch(() => undefined);
  return file;
}

/** What is wrong and what to do about it, if the command does not run. */
function tryToStart(command: string, place: { cwd: string }, isFromSetting: boolean): Promise<string | undefined> {
  return new Promise((answer) => {
    execFile(command, ["--version"], { ...place, timeout: START_LIMIT_MS }, (error, stdout, stderr) => {
      if (!error) {
        answer(
          stdout.startsWith("pitpn") ? undefined : `${command} is not pitpn. Correct the setting pitpn.server.path.`,
        );
      } else if (error.code === "ENOENT") {
        answer(missing(command, isFromSetting));
      } else {
        answer(`The pitpn server at ${command} does not start: ${stderr.trim() || error.message}`);
      }
    });
  });
}

function missing(command: string, isFromSetting: boolean): string {
  return isFromSetting
    ? `The pitpn server was not found at ${command}. Correct or clear the setting pitpn.server.path.`
    : "The pitpn server was not found. Put the pitpn command on PATH, name it in the setting " +
        "pitpn.server.path, or install the extension's package for your platform, which carries it.";
}
