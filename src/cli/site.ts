import { existsSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { SECURITY_POLICY } from "../common/security-policy.ts";
import { Failure } from "./failure.ts";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".md": "text/plain; charset=utf-8",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".woff2": "font/woff2",
};

/** This file and the bundle that it ends up in both lie two levels below the package. */
export function packageFolder(): string {
  const root = new URL("../../", import.meta.url);
  return fileURLToPath(root);
}

/** The folder of the built page. */
export function siteFolder(): string {
  const folder = join(packageFolder(), "dist", "page");
  if (!existsSync(join(folder, "headless.html"))) throw new Failure('The page is not built. Run "npm run build".');
  return folder;
}

export interface SiteResponse {
  status: number;
  headers: Record<string, string>;
  body: Buffer | string;
}

/** A worker takes its policy from its script's header, not from the page. */
function headersFor(contentType: string): SiteResponse["headers"] {
  return { "content-type": contentType, "content-security-policy": SECURITY_POLICY };
}

/** What a static host would answer to a request for `url`. */
export async function siteResponse(folder: string, url: string): Promise<SiteResponse> {
  try {
    const parts = decodeURIComponent(new URL(url, "http://localhost").pathname).split(/[\\/]/);
    const path = join(folder, ...parts.filter((part) => !part.startsWith(".")));
    const file = statSync(path).isDirectory() ? join(path, "index.html") : path;
    const headers = headersFor(TYPES[extname(file)] ?? "application/octet-stream");
    return { status: 200, headers, body: await readFile(file) };
  } catch {
    return { status: 404, headers: headersFor("text/plain"), body: "Not found" };
  }
}
