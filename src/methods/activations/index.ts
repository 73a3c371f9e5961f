import type { Method } from "../method.ts";
import { compact } from "./compact.ts";
import { lance } from "./lance/lance.ts";
import { prac } from "./prac.ts";

export const ACTIVATIONS: Method[] = [compact, prac, lance];
