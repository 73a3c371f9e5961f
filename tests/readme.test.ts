import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { withFindings } from "../scripts/readme-findings.ts";

test('the README\'s findings are those of the records; "npm run docs" writes them', async () => {
  await expect(withFindings(readFileSync("README.md", "utf8"))).toMatchFileSnapshot("../README.md");
});
