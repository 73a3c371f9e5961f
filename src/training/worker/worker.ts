import { expose } from "comlink";
import { RaceService } from "./race-service.ts";

expose(new RaceService((changes) => postMessage({ changes })));
