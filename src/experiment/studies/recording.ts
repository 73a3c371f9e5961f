import type { Results } from "../results/results.ts";
import { type Shard, WHOLE } from "../sweep/shard.ts";
import type { Archive } from "./archive.ts";
import { moreSeedsName, withMoreSeeds } from "./findings.ts";
import { LEADERBOARD_SETTINGS, leaderboardStudy } from "./leaderboard.ts";
import { PAPERS } from "./papers/index.ts";
import { type PaperExperiment, studiesOf } from "./papers/paper.ts";
import type { Study } from "./protocol.ts";
import { StudyProgress, type Training } from "./study-progress.ts";

/** What is to be recorded. */
export interface Agenda {
  papers: readonly PaperExperiment[];
  /** Studies that belong to no paper. */
  others: readonly Study[];
}

interface Assignment {
  training: Training;
  /** The first that needs it. */
  study: Study;
}

export function everything(): Agenda {
  return { papers: PAPERS, others: LEADERBOARD_SETTINGS.map(leaderboardStudy) };
}

/** Decides what to train next, so that each distinct run is trained once, whichever studies it is in. */
export class Recording {
  private readonly known = new Map<string, StudyProgress>();
  private readonly whole = new Set<StudyProgress>();
  /** The distinct runs, in an order that is the same on every machine. */
  private readonly owners: string[];
  private readonly compressed: Set<string>;

  constructor(
    private readonly archive: Archive,
    private readonly agenda: Agenda,
  ) {
    const planned = [...agenda.papers.flatMap(studiesOf), ...agenda.others].map((study) => this.progressOf(study));
    this.owners = [...new Set(planned.flatMap(({ owners }) => owners))];
    this.compressed = new Set(planned.flatMap(({ study, owners }) => (study.compression ? owners : [])));
  }

  readonly records = (study: Study): Results | undefined => this.progressOf(study).results();

  /** The papers' studies, then the further seeds that they are known to need, then the others. */
  *studies(): Generator<StudyProgress> {
    const { papers, others } = this.agenda;
    for (const study of new Set(papers.flatMap(studiesOf))) yield this.progressOf(study);
    for (const paper of papers) {
      for (const study of studiesOf(paper)) {
        const longer = withMoreSeeds(paper, study, this.records);
        if (longer) yield this.progressOf(longer);
      }
    }
    for (const study of others) yield this.progressOf(study);
  }

  /** A shard gets whole runs. It gets no timed race, since other shards may be busy on its machine: those come last. */
  next(shard: Shard = WHOLE, only: readonly string[] = []): Assignment | undefined {
    let timing: Assignment | undefined;
    for (const progress of this.studies()) {
      if (only.length > 0 && !only.some((name) => [name, moreSeedsName(name)].includes(progress.study.name))) continue;
      const missing = this.whole.has(progress) ? [] : progress.missing();
      if (missing.length === 0) this.whole.add(progress);
      const { study } = progress;
      for (const training of missing) {
        if (training.purpose === "timing") timing ??= { training, study };
        else if (this.owners.indexOf(training.owner) % shard.count === shard.index - 1) {
          return { training: this.withAllDiagnostics(training), study };
        }
      }
    }
    return shard.count === 1 ? timing : undefined;
  }

  /** A run is measured for every study that it is in. */
  private withAllDiagnostics(training: Training): Training {
    const { config, owner, purpose } = training;
    if (purpose !== "result" || !this.compressed.has(owner)) return training;
    return { ...training, config: { ...config, diagnostics: { ...config.diagnostics, compression: true } } };
  }

  private progressOf(study: Study): StudyProgress {
    const key = JSON.stringify(study);
    const progress = this.known.get(key) ?? new StudyProgress(study, this.archive);
    this.known.set(key, progress);
    return progress;
  }
}
