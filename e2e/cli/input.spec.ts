import { once } from "node:events";
import { chmodSync, mkdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { expect } from "@playwright/test";
import { QUICK, test } from "./optiscope.ts";

test("methods lists ids, families and options", async ({ cli }) => {
  const methods = await cli.json("methods");
  expect(methods.find(({ id }) => id === "muon")).toMatchObject({
    family: "spectral",
    options: { momentum: { default: 0.9 } },
  });
  expect((await cli.run("methods", "Muon")).stdout).toMatch(/^momentum +0.9 /m);
});

test("a config as Notepad saves it gives the same link, which gives itself", async ({ cli }) => {
  cli.write("plain.json", { runs: [{ method: "adamw", options: { lr: 0.0003 } }] });
  cli.write(
    "typed.json",
    Buffer.from('\ufeff// mine\r\n{"runs":[{"method":"AdamW","options":{"lr":"3e-4"},},]}', "utf16le"),
  );
  const { stdout } = await cli.run("link", "plain.json");
  expect((await cli.run("link", "typed.json")).stdout).toBe(stdout);
  expect((await cli.run("link", `${stdout.trim()}.`)).stdout).toBe(stdout);
});

test("bad input exits with 2 and a message, before any browser starts", async ({ cli }) => {
  cli.write("good.json", QUICK);
  cli.write("typo.json", { runs: [{ method: "muno" }] });
  cli.write("comma.json", '{\n  "runs": [] "preset": "nano"\n}');
  cli.write("own.json", { ...QUICK, data: { file: "notes.txt" } });
  cli.write("empty.txt", "");
  const cases = [
    [["run", "typo.json"], /typo.json: runs\[0\].method: .*Did you mean "muon"/],
    [["run", "comma.json"], /Line 2, column 14: .*comma/],
    [["run", "absent.json"], /absent.json: there is no such file/],
    [["run", "http://localhost/#v1.abc"], /cut off/],
    [["run", "own.json"], /needs notes.txt/],
    [["run", "own.json", "--text", "empty.txt"], /empty/],
    [["run", "good.json", "--out", "absent/results.json"], /absent\/results.json/],
    [["run", "good.json", "--out", "good.json"], /would replace/],
    [["run", "good.json", "--export", "good.json/models"], /not a folder/],
    [["run", "good.json", "--resume"], /--out/],
    [["run", "good.json", "--baseline", "adam"], /Did you mean "AdamW"/],
    [["ladder", "good.json"], /Say what to vary with --option/],
    [["sweep", "good.json", "--shard", "3/2"], /I\/N/],
    [["check", "good.json"], /takes a results file/],
    [["rnu"], /Did you mean run/],
    [["run", "good.json"], /CHROME_PATH names/],
  ];
  for (const [args, message] of cases) {
    const { code, stdout, stderr } = await cli.start(args, { CHROME_PATH: cli.path("no-chrome") }).ended;
    expect({ args, code, stdout, stderr }).toEqual({
      args,
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
    expect(stderr).not.toMatch(/^\s+at /m);
  }
  expect(cli.read("good.json")).toEqual(QUICK);
});

test("serve gives the page and nothing beside it, and refuses a port in use", async ({ cli, request }) => {
  const url = await cli.start(["serve", "--port", "0"]).printed(/http:\S+/);
  expect(await (await request.get(`${url}?shared`)).text()).toContain("<title>Optiscope");
  for (const path of ["..%2f..%2fpackage.json", "%", "absent.js"])
    expect((await request.get(url + path)).status()).toBe(404);
  expect(await cli.run("serve", "--port", new URL(url).port)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/in use/),
  });
});

test("install-browser falls back on the system's package when the download fails", async ({ cli }) => {
  test.skip(process.platform !== "linux", "Only Linux has that fallback.");
  const mirror = createServer((_, response) => response.writeHead(404).end()).listen(0, "127.0.0.1");
  await once(mirror, "listening");
  mkdirSync(cli.path("bin"));
  const programs = {
    sudo: '"$@"',
    "apt-get": `echo "$@" >> log; [ $1 = update ] || { echo "#!/bin/sh" > bin/chromium; /bin/chmod +x bin/chromium; }`,
  };
  for (const [name, script] of Object.entries(programs)) {
    cli.write(`bin/${name}`, `#!/bin/sh\n${script}\n`);
    chmodSync(cli.path(`bin/${name}`), 0o755);
  }
  const { code, stdout, stderr } = await cli.start(["install-browser"], {
    PATH: cli.path("bin"),
    CHROME_PATH: "",
    PLAYWRIGHT_BROWSERS_PATH: cli.path("browsers"),
    PLAYWRIGHT_DOWNLOAD_HOST: `http://127.0.0.1:${mirror.address().port}`,
    NO_PROXY: "127.0.0.1",
  }).ended;
  mirror.close();
  expect(code, stderr).toBe(0);
  expect(stdout).toContain(cli.path("bin/chromium"));
  expect(readFileSync(cli.path("log"), "utf8")).toMatch(/^update\ninstall .*chromium/);
});
