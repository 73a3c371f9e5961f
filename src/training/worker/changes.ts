/** One edit to a tree of JSON: a new value at `path`, or further items for the list there. */
export type Change = { path: string[] } & ({ value: unknown } | { more: unknown[] });

type Tree = Record<string, unknown>;

/**
 * Reports what has changed in a tree since it last looked, so that a long curve is posted once and not at each update.
 * It relies on lists only growing at the end, unless they are replaced by another list.
 */
export class ChangeTracker {
  private readonly seenLength = new WeakMap<unknown[], number>();
  private readonly seenFields = new WeakMap<Tree, Tree>();

  /** The items of a list under one of these keys may change too. */
  constructor(private readonly openLists: string[]) {}

  changes(tree: object, path: Change["path"] = [], found: Change[] = []): Change[] {
    const before = this.seenFields.get(tree as Tree) ?? {};
    for (const key of new Set([...Object.keys(before), ...Object.keys(tree)])) {
      const value = (tree as Tree)[key];
      if (value !== before[key]) {
        found.push({ path: [...path, key], value });
        this.markSeen(key, value);
      } else if (this.isGrowing(key, value)) {
        const more = value.slice(this.seenLength.get(value));
        if (more.length > 0) found.push({ path: [...path, key], more });
        this.seenLength.set(value, value.length);
      } else if (isTree(value)) {
        this.changes(value, [...path, key], found);
      }
    }
    this.seenFields.set(tree as Tree, { ...tree });
    return found;
  }

  private isGrowing(key: string, value: unknown): value is unknown[] {
    return Array.isArray(value) && !this.openLists.includes(key);
  }

  private markSeen(key: string, value: unknown): void {
    if (this.isGrowing(key, value)) {
      this.seenLength.set(value, value.length);
    } else if (isTree(value)) {
      this.seenFields.set(value, { ...value });
      for (const [name, field] of Object.entries(value)) this.markSeen(name, field);
    }
  }
}

/** The tree after `changes`. Only what is on their paths is copied, so all else keeps its identity. */
export function applyChanges<T>(tree: T, changes: Change[]): T {
  return changes.reduce((current, change) => apply(current, change, 0) as T, tree);
}

function apply(node: unknown, change: Change, depth: number): unknown {
  if (depth === change.path.length) return "more" in change ? (node as unknown[]).concat(change.more) : change.value;
  const copy = (Array.isArray(node) ? [...node] : { ...(node as Tree) }) as Tree;
  const key = change.path[depth];
  copy[key] = apply(copy[key], change, depth + 1);
  if (copy[key] === undefined) delete copy[key];
  return copy;
}

function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null;
}
