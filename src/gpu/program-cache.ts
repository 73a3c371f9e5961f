import { type Program, recordProgram } from "./program.ts";
import type { Choice, Guard, Profile } from "./recording.ts";

/** A method that samples its work may never repeat itself, so we forget old programs at some point. */
const MAX_PROGRAMS = 128;

interface Node {
  test?: Guard["test"];
  branches: Map<Choice, Node>;
  program?: Program;
}

/** The programs of one piece of work that differs from step to step, each recorded when it is first needed. */
export class ProgramCache {
  private root: Node = { branches: new Map() };
  private size = 0;

  constructor(
    private readonly profile: Profile,
    private readonly body: () => void,
  ) {}

  at(t: number): Program {
    let node: Node | undefined = this.root;
    while (node?.test) node = node.branches.get(node.test(t));
    return node?.program ?? this.record(t);
  }

  private record(t: number): Program {
    if (this.size++ === MAX_PROGRAMS) {
      this.root = { branches: new Map() };
      this.size = 1;
    }
    const program = recordProgram(this.profile, t, this.body);
    let node = this.root;
    for (const { test, value } of program.guards) {
      const next = node.branches.get(value) ?? { branches: new Map() };
      node.test ??= test;
      node.branches.set(value, next);
      node = next;
    }
    node.program = program;
    return program;
  }
}
