import { expect, test } from "vitest";
import { InputError } from "../../common/errors.ts";
import { resolveConfig } from "./resolve.ts";
import { decodeLink, encodeLink, isLink, packHash } from "./share-link.ts";

const config = resolveConfig({ preset: "nano", runs: [{ method: "adamw", label: "鯨 🐋 <b>" }, { method: "muon" }] });
const link = encodeLink(config, "https://example.org/lab/?x=1#old");

test.each([
  ["as it is", link],
  ["its hash alone", encodeLink(config)],
  ["with a full stop", `${link}.`],
  ["in brackets", `(<${link}>),`],
  ["percent-encoded", encodeURIComponent(link)],
  ["percent-encoded twice", encodeURIComponent(encodeURIComponent(link))],
  ["wrapped by a mail program", link.replace(/.{70}/g, "$&\r\n")],
])("a link gives the same experiment: %s", (_, text) => {
  expect(isLink(text)).toBe(true);
  expect(decodeLink(text)).toEqual(config);
});

test("file names are not links", () => {
  expect(["v1.json", "http.json", "runs/#3.json", "C:\\a\\v2.1.json"].filter(isLink)).toEqual([]);
});

test("every cut and every changed character is refused", () => {
  const hash = encodeLink(config);
  for (let at = 0; at < hash.length; at++) {
    expect(() => decodeLink(hash.slice(0, at))).toThrow(InputError);
    expect(() => decodeLink(hash.slice(0, at) + (hash[at] === "a" ? "b" : "a") + hash.slice(at + 1))).toThrow(
      InputError,
    );
  }
});

test("a link names a file but not its folder", () => {
  const own = resolveConfig({ data: { file: "C:\\Users\\me/notes.txt", hash: "ab" }, runs: [{ method: "sgd" }] });
  expect(decodeLink(encodeLink(own)).data).toEqual({ file: "notes.txt", hash: "ab", tokens: "characters" });
});

test("nor does it tell where the validation file and the starting model are kept", () => {
  const own = resolveConfig({
    data: { file: "notes.txt", validationFile: "/home/me/held.txt" },
    start: { folder: "/home/me/mine/" },
    runs: [{ method: "sgd" }],
  });
  expect(decodeLink(encodeLink(own))).toMatchObject({
    data: { validationFile: "held.txt" },
    start: { folder: "mine" },
  });
});

test("a later version and a bomb are refused", () => {
  expect(() => decodeLink("#v2.abc")).toThrow(/version 2/);
  expect(() => decodeLink(packHash(" ".repeat(20e6)))).toThrow(/inflates to more than the limit of 1 MiB/);
});
