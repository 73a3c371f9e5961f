import { expose } from "comlink";
import { planConfig } from "../../training/step/memory-plan.ts";

expose(planConfig);
