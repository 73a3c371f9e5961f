/** The script of headless.html: the only file under src/cli that runs in the browser. */

import { startReplayer } from "../../training/replay/client.ts";
import { RaceClient } from "../../training/worker/race-client.ts";

const optiscope = { client: new RaceClient(), startReplayer };

export type Headless = typeof optiscope;

Object.assign(globalThis, { optiscope });
