import type { Method } from "../method.ts";
import { badam } from "./badam.ts";
import { lisa } from "./lisa.ts";
import { misa } from "./misa.ts";

export const BLOCK: Method[] = [badam, lisa, misa];
