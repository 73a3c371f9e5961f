// Installs the packages if any is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
// Given a folder with a lockfile of its own, it installs that folder's: node scripts/setup.js [FOLDER]
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

process.chdir(process.argv[2] ?? ".");

const read = (path) => JSON.parse(readFileSync(path, "utf8"));

const current = Object.entries(read("package-lock.json").packages).every(([path, { version, optional }]) => {
  const manifest = `${path}/package.json`;
  return path === "" || (existsSync(manifest) ? read(manifest).version === version : optional);
});

if (!current) {
  try {
    execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { stdio: "inherit" });
  } catch {
    process.exitCode = 1;
  }
}
